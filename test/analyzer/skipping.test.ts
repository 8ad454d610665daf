// Files and functions that cannot reach the API are passed over by their text. That must lose nothing.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { WrapperSearch } from "../../src/analyzer/c/wrappers.js";
import { analyze } from "../../src/analyzer/index.js";
import { type Definition, Unit } from "../../src/frontends/c/program/unit.js";
import { CallIndex, type IndexedFile } from "../../src/frontends/c/search/call-index.js";
import { ImportGraph } from "../../src/frontends/typescript/modules/import-graph.js";
import { ROOT, rootOf, workspace } from "../support/workspace.js";

afterEach(() => vi.restoreAllMocks());

function stopSkippingTypeScript(): void {
  vi.spyOn(ImportGraph.prototype, "reachesApi").mockReturnValue(true);
}

/** Every file is opened for every name, and every function in it is analysed. */
function stopSkippingC(): void {
  function everyFile(this: unknown): string[] {
    return (this as { files: IndexedFile[] }).files.map(({ path }) => path);
  }
  vi.spyOn(CallIndex.prototype, "filesCalling").mockImplementation(everyFile);

  const functions = new Set<Definition>();
  vi.spyOn(Unit.prototype, "definitionsMatching").mockImplementation(function (this: Unit) {
    for (const definition of this.definitions) if (!definition.macro) functions.add(definition);
    return [...this.definitions];
  });
  const { run } = WrapperSearch.prototype;
  vi.spyOn(WrapperSearch.prototype, "run").mockImplementation(function (this: WrapperSearch, roots) {
    run.call(this, roots);
    this["admit"]([...functions]);
    return run.call(this, []);
  });
}

const LANGUAGES = [
  {
    suites: ["fixtures/ts", "fixtures/cases/ts"],
    stopSkipping: stopSkippingTypeScript,
    bystander: { "idle.ts": "export function idle() {}" },
  },
  {
    suites: ["fixtures/c", "fixtures/cases/c"],
    stopSkipping: stopSkippingC,
    bystander: { "idle.c": "void idle(void)\n{\n}\n" },
  },
];

describe.each(LANGUAGES)("with nothing skipped in $suites", ({ suites, stopSkipping, bystander }) => {
  const fixtures = suites.flatMap((suite) =>
    readdirSync(join(ROOT, suite)).map((name) => `${suite}/${name}`),
  );

  test.each(fixtures)("%s gives the same report", async (fixture) => {
    const options = {
      cwd: ROOT,
      root: rootOf(fixture),
      paths: [fixture, workspace(bystander)],
      preset: "strict",
    } as const;
    const { stats: skipping, ...usual } = await analyze(options);
    stopSkipping();
    const { stats: thorough, ...complete } = await analyze(options);

    expect(complete).toEqual(usual);
    expect(thorough.mappings).toBe(skipping.mappings);
    // The bystander shows that the first run skipped something, and the second did not.
    expect(thorough.functions).toBeGreaterThan(skipping.functions);
  });
});
