import { expect, test } from "vitest";
import { callsOf } from "../../../src/ir/operands.js";
import { textOf } from "../../../src/ir/source.js";
import { lower } from "./support.js";

test("finds every kind of function, with its name and kind", () => {
  const functions = lower(`
    function plain() { return () => {}; }
    const arrow = async () => {};
    function* pages() {}
    declare function unseen(): void;
    const table = { method() {}, field: function () {} };
    class Cursor {
      close = () => {};
      static {}
      constructor() {}
      get size() { return 0; }
      async #seek() {}
      [Symbol.dispose]() {}
    }`);
  expect(functions.map(({ name, kind }) => `${kind} ${name}`)).toEqual([
    "module <top level>",
    "plain plain",
    "plain <anonymous>",
    "async arrow",
    "generator pages",
    "plain table.method",
    "plain field",
    "plain Cursor.constructor",
    "plain Cursor.close",
    "plain Cursor.<static>",
    "plain Cursor.size",
    "async Cursor.#seek",
    "plain Cursor.[Symbol.dispose]",
  ]);
});

test("says what becomes of each call's result", () => {
  const [, main] = lower(`
    import { readFile } from "node:fs/promises";
    declare function find(): Address | null; declare function send(): Promise<void>;
    async function main() { a(); void b(); c().then(x); await e(); if (!d()) return [find(), send(), readFile(), fetch()]; }`);
  const flags = ["isDetached", "isCondition", "awaitSite", "mayAlias", "givesPromise"] as const;
  expect(
    callsOf(main!).map((call) => `${textOf(call.site)} ${flags.filter((flag) => call[flag]).join()}`),
  ).toEqual([
    "a() isDetached",
    "b() isDetached",
    "c() isDetached",
    "c().then(x) isDetached",
    "e() awaitSite",
    "d() isCondition",
    "find() mayAlias",
    "send() givesPromise",
    "readFile() givesPromise",
    "fetch() givesPromise",
  ]);
});

test("captures by value unless the variable changes or is initialised later", () => {
  const [, , closure] = lower(`
    function outer(fixed, changed) { run(() => [fixed, changed, late, SIZE, this]); changed++; const late = f(); const SIZE = 4; }`);
  const names = closure!.captures.map((id) => closure!.variables[id]!.name ?? "box");
  expect(names.sort()).toEqual(["box", "box", "fixed", "this"]);
});
