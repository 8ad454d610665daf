import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";

const ROOT = join(import.meta.dirname, "../..");

async function outputOf(example: string): Promise<string> {
  using log = vi.spyOn(console, "log").mockReturnValue();
  await import(join(ROOT, "examples/runtime", example));
  return log.mock.calls.join("\n");
}

test("the cost example shows that local mappings share nothing, as the docs quote it", async () => {
  const output = await outputOf("cost.js");
  for (const shared of ["pool lock acquisitions", "waits for a pool slot", "TLB flushes on all CPUs"]) {
    expect(output).toMatch(new RegExp(`^${shared} +[1-9]\\d* +0$`, "m"));
  }
  expect(readFileSync(join(ROOT, "docs/memory-model.md"), "utf8")).toContain(output);
});

test("the explore example finds what the default schedule misses", async () => {
  expect(await outputOf("explore.js")).toMatch(
    /^The default schedule passes\.\nseed [1-9]\d* fails; .*\n\[require-unmap] put_page\(\) frees[^]*all 64 seeds pass\.$/,
  );
});
