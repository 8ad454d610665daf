// The programs on which recall is measured, and the measure itself.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { judge } from "../../../bench/recall/judge.js";
import { readProgram } from "../../../bench/recall/measure.js";
import { mutantsOf } from "../../../bench/recall/mutants.js";
import { analyze } from "../../../src/analyzer/index.js";
import { ROOT } from "../../support/workspace.js";
import { RUNTIME } from "./support.js";

const PROGRAMS = [
  ...["block-stack", "net-driver", "offload-engine"].map((name) => `examples/${name}`),
  ...readdirSync(join(ROOT, "bench/recall/programs")).map((name) => `bench/recall/programs/${name}`),
];

test.each(PROGRAMS)("%s is correct by the runtime and by the analyzer", async (folder) => {
  expect(await judge(readProgram(join(ROOT, folder)))).toEqual({});
  const { findings, errors } = await analyze({
    cwd: ROOT,
    paths: [folder],
    rules: { "no-deprecated": "off" },
  });
  expect({ findings, errors }).toEqual({ findings: [], errors: [] });
});

test("the runtime tells the mutants that are bugs from those that are not", async () => {
  const text = `import { GFP_HIGHUSER, alloc_page, kmap_local_page, kunmap_local } from "${RUNTIME}";
    export function main() {
      const addr = kmap_local_page(alloc_page(GFP_HIGHUSER));
      addr.writeU8(0, 1);
      kunmap_local(addr);
    }`;
  const verdicts: string[] = [];
  for (const { kind, line, text: mutant } of mutantsOf(text)) {
    const { violation } = await judge({ "main.ts": mutant });
    if (violation) verdicts.push(`${line} ${kind}: ${violation.rule}`);
  }
  expect(verdicts).toEqual([
    "3 hand to a work item: no-address-escape",
    "4 swap: no-use-after-unmap",
    "5 delete: require-unmap",
    "5 repeat: no-use-after-unmap",
    "5 wrong unmap: no-mismatched-unmap",
  ]);
});
