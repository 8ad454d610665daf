import { readFileSync } from "node:fs";
import * as runtime from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";

test("the API reference lists exactly what the runtime exports", () => {
  const reference = readFileSync(new URL("../../docs/runtime-api.md", import.meta.url), "utf8");
  const firstCells = [...reference.matchAll(/^\| (`[^|]+)\|/gm)].map(([, cell]) => cell!);
  const names = firstCells.flatMap((cell) =>
    [...cell.matchAll(/`(?:await )?(\w+)[(`]/g)].map(([, name]) => name),
  );
  expect([...new Set(names)].sort()).toEqual(Object.keys(runtime).sort());
});
