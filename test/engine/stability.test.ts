// An edit that changes no behaviour must neither lose a finding nor gain one.
import { readFileSync, readdirSync } from "node:fs";
import { extname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { withBranches, withWrappedCalls, wrapperNames, wrappers } from "../../bench/edits.js";
import { analyze } from "../../src/analyzer/index.js";
import { ROOT, workspace } from "../support/workspace.js";

const SEED = Number(process.env.KMAP_SEED ?? 1);
const FIXTURES = ["ts", "c", "summaries"].flatMap((suite) =>
  readdirSync(join(ROOT, "fixtures/cases", suite)).map((name) => `${suite}/${name}`),
);

const EDITS = fc.sample(
  fc.record({
    branches: fc.constantFrom(1, 10, 40),
    depth: fc.integer({ min: 1, max: 10 }),
    home: fc.constantFrom("the same file", "src/wrappers", "lib/far/wrappers"),
    path: fc.constantFrom(".", "src", "the file"),
  }),
  { seed: SEED, numRuns: FIXTURES.length },
);

test.each(FIXTURES.map((fixture, at) => ({ fixture, ...EDITS[at]! })))(
  "$fixture with $branches branches and $depth wrappers in $home, checking $path",
  async ({ fixture, branches, depth, home, path }) => {
    const language = extname(fixture).slice(1);
    const file = `src/case.${language}`;
    const findingsIn = async (files: Record<string, string>) => {
      const cwd = workspace(files);
      const paths = [path === "the file" ? file : path];
      const { findings } = await analyze({ cwd, root: cwd, paths, rules: { "no-deprecated": "off" } });
      return findings.map((finding) => `${finding.file}:${finding.line} ${finding.rule}`);
    };

    const text = readFileSync(join(ROOT, "fixtures/cases", fixture), "utf8");
    const edited = withWrappedCalls(withBranches(text, language, branches));
    const imports =
      language === "ts" ? `import { ${wrapperNames().join(", ")} } from "../${home}.ts";\n` : "";
    const files =
      home === "the same file"
        ? { [file]: edited + wrappers(language, depth) }
        : { [file]: edited + imports, [`${home}.${language}`]: wrappers(language, depth) };

    const before = await findingsIn({ [file]: text });
    expect(before.length > 0).toBe(text.includes("expect:"));
    expect(edited).toContain("if (unrelated(0))");
    expect(await findingsIn(files)).toEqual(before);
  },
);
