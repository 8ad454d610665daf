import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { analyze } from "../../src/analyzer/index.js";
import { ROOT } from "../support/workspace.js";

const MISTAKES = {
  clone: "unmap-order",
  isBlank: "require-unmap",
  isBootable: "no-use-after-unmap",
  save: "no-await-while-mapped",
  shred: "no-address-escape",
};

test("the example has its five mistakes, and its twin has none", async () => {
  const { findings, skipped } = await analyze({ cwd: ROOT, paths: ["examples/ramdisk"] });
  expect(findings.map(({ file, rule }) => `${file} ${rule}`)).toEqual(
    Object.values(MISTAKES).map((rule) => `examples/ramdisk/buggy.ts ${rule}`),
  );
  expect(skipped).toEqual([]);
});

test("the demo shows each mistake from both checkers, and exits 0", () => {
  const { status, stdout } = spawnSync(process.execPath, ["scripts/demo.js"], {
    cwd: ROOT,
    encoding: "utf8",
  });
  for (const [name, rule] of Object.entries(MISTAKES)) {
    expect(stdout).toContain(`error[kmap/${rule}]`);
    expect(stdout).toContain(`${name}(): [${rule}]`);
    expect(stdout).toContain(`${name}(): ok`);
  }
  expect(status).toBe(0);
});
