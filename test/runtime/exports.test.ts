import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import * as runtime from "eslint-plugin-kmap/runtime";
import ts from "typescript";
import { expect, test } from "vitest";

const reference = readFileSync(new URL("../../docs/runtime-api.md", import.meta.url), "utf8");

test("the API reference lists exactly what the runtime exports", () => {
  const firstCells = [...reference.matchAll(/^\| (`[^|]+)\|/gm)].map(([, cell]) => cell!);
  const names = firstCells.flatMap((cell) =>
    [...cell.matchAll(/`(?:await )?(\w+)[(`]/g)].map(([, name]) => name),
  );
  expect([...new Set(names)].sort()).toEqual(Object.keys(runtime).sort());
});

test("the runtime exports only the types that the API reference lists", () => {
  const index = fileURLToPath(new URL("../../src/runtime/index.ts", import.meta.url));
  const program = ts.createProgram([index], { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(index)!)!);
  const types = exported.map(({ name }) => name).filter((name) => !(name in runtime));
  const listed = /^The exported types are [^.]+/m.exec(reference)?.[0].match(/(?<=`)\w+(?=`)/g);
  expect(types.sort()).toEqual(listed);
});
