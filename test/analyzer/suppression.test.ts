import { describe, expect, test } from "vitest";
import { jsonReport, kmapLint, places } from "../support/command.js";
import { lint } from "../support/eslint.js";
import { CLEAN, MISORDERED, MISORDERED_C } from "../support/samples.js";
import { workspace } from "../support/workspace.js";

const FAULT = "kunmap_local(src);";

describe("in TypeScript, the command and ESLint agree on", () => {
  test.each([
    [0, `${FAULT} // eslint-disable-line kmap/unmap-order`],
    [0, `${FAULT} /* eslint-disable-line */`],
    [0, `// eslint-disable-next-line no-console, kmap/unmap-order -- the pages are lowmem\n${FAULT}`],
    [0, `/* eslint-disable-next-line "kmap/unmap-order"\n -- two lines */\n${FAULT}`],
    [0, `/* eslint-disable kmap/unmap-order */\n\n${FAULT}`],
    [0, `/* eslint-disable */ /* eslint-enable kmap/require-unmap */ ${FAULT}`],
    [0, `const quote = /"/; // eslint-disable-next-line\n${FAULT}`],
    [0, `const text = \`\${1 /* eslint-disable */}\`;\n${FAULT}`],
    [1, `${FAULT} // eslint-disable-line kmap/require-unmap`],
    [1, `${FAULT} // eslint-disable-line no-console`],
    [1, `${FAULT} /* eslint-disable kmap/unmap-order */`],
    [1, `// eslint-disable-next-line kmap/unmap-order\n\n${FAULT}`],
    [1, `// eslint-disable kmap/unmap-order\n${FAULT}`],
    [1, `/** eslint-disable */\n${FAULT}`],
    [1, `/* eslint-disable */ /* eslint-enable kmap/unmap-order */ ${FAULT}`],
    [1, `/* eslint-disable kmap/unmap-order */ /* eslint-enable */ ${FAULT}`],
    [1, `const text = "/* eslint-disable */";\n${FAULT}`],
    [1, `const text = \`\n// eslint-disable-next-line\`;\n${FAULT}`],
    [1, `const view = <p>/* eslint-disable */</p>;\n${FAULT}`],
    [1, `${FAULT} // kmap-lint-disable-line`],
  ])("%i findings with %j", async (count, replacement) => {
    const cwd = workspace({ "a.tsx": MISORDERED.replace(FAULT, () => replacement) });
    expect((await jsonReport(cwd)).findings).toHaveLength(count);
    expect(lint(cwd, "a.tsx")).toHaveLength(count);
  });
});

test.each([
  [0, `${FAULT} /* kmap-lint-disable-line unmap-order */`],
  [0, `// kmap-lint-disable-next-line kmap/unmap-order -- the pages are lowmem\n${FAULT}`],
  [0, `char quote = '"'; // kmap-lint-disable\n${FAULT}`],
  [0, `/*\n\t * kmap-lint-disable-next-line unmap-order\n\t */\n${FAULT}`],
  [
    0,
    `/*\r\n * Both are lowmem -- see above.\r\n * kmap-lint-disable-next-line unmap-order\r\n * So it is safe.\r\n */\n${FAULT}`,
  ],
  [0, `/**\n * kmap-lint-disable max-nesting,\n *   unmap-order -- they are\n * lowmem\n */\n${FAULT}`],
  [0, `/* kmap-lint-disable-next-line\n * The pages are lowmem.\n */\n${FAULT}`],
  [
    0,
    `/*\n * kmap-lint-disable-next-line max-nesting\n * kmap-lint-disable-next-line unmap-order\n */\n${FAULT}`,
  ],
  [1, `/*\n * kmap-lint-disable-next-line\n *   max-nesting\n */\n${FAULT}`],
  [1, `/*\n * Do not write kmap-lint-disable\n */\n${FAULT}`],
  [1, `/* kmap-lint-disable */ /* kmap-lint-enable */ ${FAULT}`],
  [1, `${FAULT} // kmap-lint-disable-line require-unmap`],
  [1, `puts("/* kmap-lint-disable */"); ${FAULT}`],
  [1, `${FAULT} // eslint-disable-line`],
])("in C there are %i findings with %j", async (count, replacement) => {
  const cwd = workspace({ "a.c": MISORDERED_C.replace(FAULT, replacement) });
  expect((await jsonReport(cwd)).findings).toHaveLength(count);
});

test("--report-unused-suppressions fails on our comments that hide nothing", async () => {
  const cwd = workspace({
    "clean.ts": `/* eslint-disable kmap/unmap-order */\n${CLEAN}`,
    "half.ts": MISORDERED.replace(
      FAULT,
      `${FAULT} // eslint-disable-line kmap/unmap-order, kmap/max-nesting`,
    ),
    "plain.c": "int a; /* kmap-lint-disable-line */",
    "plain.ts": "// eslint-disable-next-line kmap/no-such-rule\nexport {};",
    "not-ours.ts": "/* eslint-disable */\n/* eslint-disable no-console, kmap/prefer-page-helper */",
  });
  expect((await kmapLint(cwd)).code).toBe(0);
  expect((await kmapLint(cwd, ["--report-unused-suppressions"])).code).toBe(1);
  const report = await jsonReport(cwd, ["--report-unused-suppressions"]);
  expect(places(report)).toEqual(
    ["clean.ts:1", "half.ts:5", "plain.c:1", "plain.ts:1"].map((place) => `${place} unused-suppression`),
  );
  expect(report.findings[1]?.message).toBe("this comment suppresses no finding of `max-nesting`");
});

test.each([
  ["a.c", MISORDERED_C.replace(FAULT, `${FAULT} /* kmap-lint-disable-line unmap-oder */`)],
  ["a.ts", `/* eslint-disable kmap/unmap-oder */\n${CLEAN}`],
])(
  "a misspelt rule in %s is reported once, and fails the run that asks about comments",
  async (name, text) => {
    const cwd = workspace({ [name]: text });
    for (const [severity, ...flags] of [["warning"], ["error", "--report-unused-suppressions"]]) {
      const { findings } = await jsonReport(cwd, flags);
      expect(findings.filter(({ rule }) => rule === "unused-suppression")).toMatchObject([
        {
          severity,
          message: "this comment names `unmap-oder`, which is not a rule",
          help: expect.stringContaining("`unmap-order`"),
        },
      ]);
    }
  },
);
