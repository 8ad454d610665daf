// The published bug shapes, run rather than analysed. What a case only declares is supplied here as a global.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import {
  type Address,
  type HighmemViolation,
  PAGE_SIZE,
  kthread_run,
  msleep,
} from "eslint-plugin-kmap/runtime";
import { describe, expect, test, vi } from "vitest";
import { PRESETS, highFolio, highPage, highPages, on, realTimer, rulesBrokenBy } from "./support.js";

const ROOT = join(import.meta.dirname, "../..");
const CASES = join(ROOT, "fixtures/cases/ts");
const files = readdirSync(CASES).sort();

const touch = (...args: unknown[]) => (args[0] as Address).readU8(0);
const nothing = () => {};
const failure = (message: string) => (error: Error) => {
  if (error.message !== message) throw error;
};

const DECLARED = {
  digest: touch,
  scramble: touch,
  gatherRaw: touch,
  pullBytes: touch,
  expand: touch,
  isMarker: touch,
  stampEntry: touch,
  readInto: touch,
  mixLanes: (lanes: Address[]) => lanes.forEach(touch),
  lanePage: highPage,
  chainFolio: () => highFolio(),
  journalFolio: () => highFolio(),
  writeOut: () => realTimer().then(() => true),
  windowSize: () => 3,
  sealFrame: nothing,
  noteFailure: nothing,
  markStale: nothing,
  isShared: nothing,
  prefetchSlot: nothing,
};

type Twin = (...args: unknown[]) => unknown;

/** For each case, a call that takes the faulty path. */
const CALLS: Record<string, (twin: Twin) => unknown> = {
  "address-field-given-to-kunmap": (twin) => twin(highPage(), false),
  "aliased-fields-opened-in-wrong-order": (twin) => twin(highPage(), highPage()),
  "array-unwound-before-optional-extra": (twin) => twin([{}, { payload: highPage() }]),
  "copy-pair-released-in-map-order": (twin) => twin(highPage(), highPage()),
  "error-exit-skips-cursor-cleanup": (twin) => (async () => twin(1, 1))().catch(failure("damaged chain")),
  "error-ladder-missing-unmap-rung": (twin) => twin(highFolio(), new Uint8Array(8)),
  "failure-handler-unmaps-again": (twin) => (async () => twin(highPages(1)))().catch(failure("short copy")),
  "file-write-while-page-mapped": (twin) => twin(highPages(1)),
  "kunmap-indexes-wrong-array": (twin) => twin({ packed: highPages(2), plain: highPages(2) }, 0, 1),
  "local-address-given-to-work-item": (twin) => twin(highPage()),
  "map-every-pass-unmap-per-page": (twin) => twin(2 * PAGE_SIZE),
  "map-used-as-call-argument": (twin) => twin({ stored: PAGE_SIZE }, highFolio()),
  "out-struct-keeps-stale-pointer": (twin) => twin(highPage(), 0),
  "page-element-given-to-kunmap-local": (twin) => twin([{ page: highPage(), start: 512 }]),
  "rest-of-folio-through-one-map": (twin) => twin(highFolio(), 100, new Uint8Array(4 * PAGE_SIZE)),
  "search-cursor-runs-off-page": (twin) => twin(highPage()),
  "single-page-shortcut-skips-vmap": (twin) => (twin(1) as Address | null)?.[Symbol.dispose](),
  "sleep-two-helpers-below-atomic-map": (twin) => {
    const volume = { busy: true, tag: new Uint8Array(64) };
    kthread_run(() => msleep(1).then(() => (volume.busy = false)));
    return twin(volume, highPages(2));
  },
};

for (const [name, value] of Object.entries(DECLARED)) vi.stubGlobal(name, value);

describe.each(Object.entries(CALLS))("%s", async (name, call) => {
  const file = join(CASES, `${name}.ts`);
  const rule = /\/\/ expect: ([\w-]+)/.exec(readFileSync(file, "utf8"))![1];
  const twins = Object.entries((await import(file)) as Record<string, Twin>);
  const [bad, good] = ["Bad", "Good"].map((suffix) => twins.find(([key]) => key.endsWith(suffix))![1]);
  const presets = PRESETS.filter((preset) => preset !== "nommu" || !name.includes("vmap"));

  test.each(presets)(`violates ${rule} on %s, and its twin nothing`, async (preset) => {
    expect(await rulesBrokenBy(() => call(bad!), { preset })).toEqual([rule]);
    expect(await rulesBrokenBy(() => call(good!), { preset })).toEqual([]);
  });

  test("fails a run with a report that points into the case", async () => {
    const violation = (await on({}, () => call(bad!)).catch((error: unknown) => error)) as HighmemViolation;
    expect([violation.rule, (violation.mappedAt ?? violation.faultAt)?.file]).toEqual([rule, file]);
  });
});

test("every case is run", () => {
  expect(Object.keys(CALLS).map((name) => `${name}.ts`)).toEqual(files);
});

test("every case type-checks against the runtime", () => {
  const program = ts.createProgram(
    files.map((file) => join(CASES, file)),
    {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts"],
      types: ["node"],
      paths: { "eslint-plugin-kmap/runtime": [join(ROOT, "src/runtime/index.ts")] },
    },
  );
  const diagnostics = files.flatMap((file) =>
    program.getSemanticDiagnostics(program.getSourceFile(join(CASES, file))),
  );
  expect(diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual(
    [],
  );
});
