import { ts } from "ts-morph";
import { expect, test } from "vitest";
import { COMPILER_RELEASE } from "../../../src/frontends/typescript/compiler.js";

test("only the release that ts-morph bundles may stand in for it", () => {
  expect(COMPILER_RELEASE).toBe(ts.versionMajorMinor);
});
