// A test, and no part of `npm run lint`, which would then depend on the last build.
import { ESLint } from "eslint";
import { plugin as typescriptPlugin } from "typescript-eslint";
import { expect, test } from "vitest";
import plugin from "../../src/eslint/index.js";
import { TYPESCRIPT } from "../support/eslint.js";
import { ROOT } from "../support/workspace.js";

test("of the runtime and the examples, only the buggy one has findings under `strict`", async () => {
  const eslint = new ESLint({
    cwd: ROOT,
    overrideConfigFile: true,
    overrideConfig: [
      TYPESCRIPT,
      // Some disable comments name its rules.
      { plugins: { "@typescript-eslint": typescriptPlugin } },
      plugin.configs.strict,
      // It measures what the deprecated calls cost.
      { files: ["examples/runtime/cost.js"], rules: { "kmap/no-deprecated": "off" } },
    ],
  });
  const results = await eslint.lintFiles(["src/runtime", "src/vitest", "examples"]);
  const flagged = results.filter(({ messages }) => messages.length > 0);
  expect(flagged.map(({ filePath }) => filePath)).toEqual([expect.stringMatching(/ramdisk.buggy\.ts$/)]);
});
