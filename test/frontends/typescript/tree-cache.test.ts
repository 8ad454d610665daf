import { expect, test } from "vitest";
import { TreeCache } from "../../../src/frontends/typescript/syntax/tree-cache.js";

const fileNamed = (path: string, text = "") => ({ path, text, language: "typescript" as const });

function setUp() {
  const parsed: string[] = [];
  const cache = new TreeCache(({ path }) => ({ count: parsed.push(path) }));
  const passBy = (count: number, each = () => {}) => {
    for (let at = 0; at < count; at++) {
      cache.get(fileNamed("other"));
      each();
    }
  };
  return { cache, passBy, parsesOf: (path: string) => parsed.filter((each) => each === path).length };
}

test("a helper that every file imports is parsed once", () => {
  const { cache, passBy, parsesOf } = setUp();
  const helper = fileNamed("helper");
  passBy(50, () => cache.get(helper));
  expect(parsesOf("helper")).toBe(1);
});

test("a helper that is needed now and then is dropped once, and then kept", () => {
  const { cache, passBy, parsesOf } = setUp();
  const helper = fileNamed("helper");
  for (let round = 0; round < 5; round++) {
    cache.get(helper);
    passBy(20);
  }
  expect(parsesOf("helper")).toBe(2);
});

test("what is kept is bounded", () => {
  const { cache, passBy, parsesOf } = setUp();
  const text = " ".repeat(2 ** 20);
  const helpers = Array.from({ length: 10 }, (_, at) => fileNamed(`helper${at}`, text));
  for (let round = 0; round < 3; round++) {
    for (const helper of helpers) cache.get(helper);
    passBy(20);
  }
  expect(parsesOf("helper0")).toBe(3);
});
