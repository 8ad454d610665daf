// Where the lowering cannot follow an address it says so, in the user's words.
import { expect, test } from "vitest";
import type { IrFunction } from "../../../src/ir/ir.js";
import { textOf } from "../../../src/ir/source.js";
import { lower } from "./support.js";

function lossesIn(functions: IrFunction[]) {
  return functions
    .flatMap((fn) => fn.blocks.flatMap((block) => block.instructions))
    .filter((instruction) => instruction.kind === "abandon")
    .map(({ site, reason }) => ({ code: textOf(site!), reason: reason! }));
}

test.each([
  ["open.sort();", "open"],
  ["open.flatMap((a) => [a]);", "open"],
  ["structuredClone(open);", "structuredClone"],
  ["new WeakRef(open);", "new WeakRef(open)"],
  ["new other(open);", "other"],
  ["return { ...open };", "open"],
  ["for (const key in open);", "open"],
  ["throw open;", "throw open;"],
  ["other(arguments[0]);", "arguments"],
  ["class View { read() { return open; } }", "View"],
  ["class View { @later read(a) {} }", "@later"],
  ["return <View bytes={open} />;", "open"],
  ["with (open) other();", "open"],
])("%s", (statement, code) => {
  const losses = lossesIn(lower({ files: { "/p/main.tsx": `function main(open, other) { ${statement} }` } }));
  expect(losses).toEqual([{ code, reason: expect.stringContaining(`\`${code}\``) }]);
  expect(losses[0]!.reason).toMatch(/^[^\n]+; [^\n]+[^.]$/);
});

test("long code is quoted by its start", () => {
  const [loss] = lossesIn(lower(`function main(open) { throw {\r\n open }; }`));
  expect(loss!.reason).toMatch(/^`throw \{…` throws/);
});
