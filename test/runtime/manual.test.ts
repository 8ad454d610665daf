// Runs the programs of docs/testing.md, and compares what they find with the output that it quotes.
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { errorOf } from "./support.js";

const manual = readFileSync(new URL("../../docs/testing.md", import.meta.url), "utf8");
const folder = realpathSync(mkdtempSync(join(tmpdir(), "kmap-manual-")));
afterAll(() => rmSync(folder, { recursive: true }));

test.each(["race.js", "send.js"])("%s fails as the manual shows", async (name) => {
  const [, source, output] = /```js\n([^]*?)```\s+```text\n([^]*?)\n```/.exec(
    manual.split(`\`${name}\``)[1]!,
  )!;
  writeFileSync(join(folder, name), source!);
  const failure = await errorOf(import(join(folder, name)));
  expect(`${failure.name}: ${failure.message}`.replaceAll(folder, "/app")).toBe(output);
});
