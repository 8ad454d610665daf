import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { format, resolveConfig } from "prettier";
import { expect, test } from "vitest";
import { RULES } from "../../rules/index.js";
import {
  LEVELS,
  PRESETS,
  RULE_PREFIX,
  optionsJsonSchema,
} from "../../src/analyzer/settings/rule-settings.js";
import { API_NAMES } from "../../src/analyzer/settings/settings.js";
import { jsonReport, kmapLint, places } from "../support/command.js";
import * as sample from "../support/samples.js";
import { ROOT, workspace } from "../support/workspace.js";

const LEVEL = { $ref: "#/definitions/level" };

const SCHEMA = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "kmap-lint configuration",
  type: "object",
  additionalProperties: false,
  properties: {
    $schema: { type: "string" },
    version: { description: "The version of this file's format.", const: 1 },
    preset: { description: "The rules to start from.", enum: PRESETS, default: "recommended" },
    rules: {
      description: "Changes to the preset: a level, or a level and options.",
      type: "object",
      additionalProperties: false,
      properties: Object.fromEntries(
        ["", RULE_PREFIX].flatMap((prefix) =>
          RULES.map(({ name }) => [prefix + name, { $ref: `#/definitions/${name}` }]),
        ),
      ),
    },
    behavesLike: {
      description: "For a function whose body is out of reach, the API call that it behaves like.",
      type: "object",
      additionalProperties: { enum: API_NAMES.toSorted() },
    },
    tsconfig: { description: "The tsconfig that resolves imports, relative to this file.", type: "string" },
    root: { description: "The folder whose C definitions are known, relative to this file.", type: "string" },
    kernel: {
      description: "A kernel tree whose definitions are added, relative to this file.",
      type: "string",
    },
    ignore: {
      description: "Files to leave out, as .gitignore patterns relative to this file.",
      type: "array",
      items: { type: "string" },
    },
  },
  definitions: {
    level: { enum: [...LEVELS, ...LEVELS.keys()] },
    ...Object.fromEntries(
      RULES.map((rule) => {
        const withOptions = {
          type: "array",
          items: [LEVEL, optionsJsonSchema(rule)],
          minItems: 1,
          maxItems: 2,
        };
        return [rule.name, { description: rule.description, anyOf: [LEVEL, withOptions] }];
      }),
    ),
  },
};

const matchesSchema = new Ajv().compile(SCHEMA);

test("the published schema is up to date (`vitest -u` writes it)", async () => {
  const filepath = join(ROOT, "kmap-lint.schema.json");
  const text = await format(JSON.stringify(SCHEMA), { ...(await resolveConfig(filepath)), filepath });
  await expect(text).toMatchFileSnapshot(filepath);
});

test("a version 1 file works for ever, with paths relative to itself", async () => {
  const file = readFileSync(join(ROOT, "fixtures/formats/configuration-v1.json"), "utf8");
  const top = workspace({
    "kmap-lint.json": file,
    "app.json": '{ "compilerOptions": { "paths": { "@helper": ["./src/helper.ts"] } } }',
    "src/helper.ts": sample.MAPPING_HELPER,
    "src/aliased.ts": sample.CALLER.replace("./helper.js", "@helper"),
    "src/unseen.ts": sample.CALLER.replace("./helper.js", "vendor").replaceAll("open", "map_block"),
    "src/mixed.ts": sample.MISORDERED + sample.deprecated(),
    "src/generated/a.ts": sample.LEAKING,
  });
  const { findings } = await jsonReport(join(top, "src"), ["."]);
  expect(findings.map(({ file, severity, rule }) => `${file} ${severity} ${rule}`)).toEqual([
    "aliased.ts error require-unmap",
    "mixed.ts warning max-nesting",
    "mixed.ts error no-deprecated",
    "unseen.ts error require-unmap",
  ]);
  expect(matchesSchema(JSON.parse(file))).toBe(true);
});

test("a flag changes a rule's level and keeps its options", async () => {
  const rules = { "max-nesting": ["off", { max: 1 }], "unmap-order": "off" };
  const cwd = workspace({ "other.json": `\ufeff${JSON.stringify({ rules })}`, "a.ts": sample.MISORDERED });
  const report = await jsonReport(cwd, ["--config", "other.json", "--rule", "max-nesting=error"]);
  expect(places(report)).toEqual(["a.ts:4 max-nesting"]);
});

test.each([
  [[], "the configuration must be an object, not []"],
  [{ version: 2, extra: 1 }, "format version 2 is newer than this release reads"],
  [{ ignores: [] }, 'unknown setting "ignores": did you mean "ignore"?'],
  [{ ignore: "out" }, 'ignore must be a list of strings, not "out"'],
  [{ preset: null }, "preset must be a string, not null"],
  [{ root: [] }, "root must be a string, not []"],
  [{ tsconfig: true }, "tsconfig must be a string, not true"],
  [{ rules: { "no-deprecate": "off" } }, 'unknown rule "no-deprecate": did you mean "no-deprecated"?'],
  [
    { rules: { "max-nesting": ["error", { mx: 1 }] } },
    'unknown option of max-nesting "mx": did you mean "max"?',
  ],
  [{ rules: { "max-nesting": ["error", { max: 0 }] } }, "option max of max-nesting must be a whole number"],
  [{ rules: { "require-unmap": [2, { assumeCallsThrow: 1 }] } }, "must be true or false, not 1"],
  [{ behavesLike: { open: "kmap_locl_page" } }, 'did you mean "kmap_local_page"?'],
])("the command and the schema both refuse %j", async (data, message) => {
  const { code, stderr } = await kmapLint(workspace({ "kmap-lint.json": JSON.stringify(data), "a.ts": "" }));
  expect(code).toBe(2);
  expect(stderr).toMatch(/^kmap-lint: kmap-lint\.json: .*\n$/);
  expect(stderr).toContain(message);
  expect(matchesSchema(data)).toBe(false);
});

test.each([
  ["{\n  preset: strict\n}", '"p" at line 2, column 3'],
  ['{\r\n  "version": 1,\r\n  "preset": strict\r\n}', '"s" at line 3, column 13'],
  ['{\n  "ignore": ["a",],\n  "version": 1\n}', '"]" at line 2, column 18'],
  ['{\n  "root": "a\\u00e9\\q"\n}', '"q" at line 2, column 20'],
  ['{ "a": [true, null, -1.5e3] }\n}', '"}" at line 2, column 1'],
  ['{\n  "version": 1', "end of the file at line 2, column 15"],
])("%j is refused with the place of its mistake", async (text, place) => {
  expect(await kmapLint(workspace({ "kmap-lint.json": text }))).toMatchObject({
    code: 2,
    stderr: `kmap-lint: kmap-lint.json: not valid JSON: unexpected ${place}\n`,
  });
});
