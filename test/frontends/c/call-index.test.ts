import { join } from "node:path";
import { expect, test } from "vitest";
import { indexCalls } from "../../../src/frontends/c/search/scan.js";
import { workspace } from "../../support/workspace.js";

test("tells which files call a name and which declare it", async () => {
  const files = {
    "defines.c": "static int\nget(void)\n{\n}\n",
    "calls.c": "void f(void)\n{\n\tget\n\t\t();\n}\n",
    "longer-name.c": "void f(void)\n{\n\tforget(get);\n}\n",
    "large.c": `${" ".repeat(3 << 20)}get();`,
  };
  const folder = workspace(files);
  const at = (...names: string[]): string[] => names.map((name) => join(folder, name));
  const index = await indexCalls({
    paths: at(...Object.keys(files), "not-on-disk.c"),
    overlaid: new Set(),
    decode: () => "\tget();",
  });

  expect(index.filesCalling(["get"])).toEqual(at("defines.c", "calls.c", "large.c", "not-on-disk.c"));
  expect(index.filesDeclaring("get")).toEqual(at("defines.c"));
  expect(index.filesCalling(["put"])).toEqual([]);
});
