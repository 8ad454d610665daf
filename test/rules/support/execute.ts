import ts from "typescript";
import * as runtime from "../../../src/runtime/index.js";

const { GFP_HIGHUSER, PAGE_SIZE } = runtime;

export interface Execution {
  /** What `run` gave or threw, and then all the memory that it could reach. */
  readonly effects: readonly string[];
  readonly violations: readonly string[];
}

function load(text: string): (...parameters: unknown[]) => Promise<unknown> {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const exports = { run: () => Promise.reject(new Error("no `run` is exported")) };
  new Function("require", "exports", ts.transpileModule(text, { compilerOptions }).outputText)(
    () => runtime,
    exports,
  );
  return exports.run;
}

const pattern = (seed: number): Uint8Array =>
  Uint8Array.from({ length: PAGE_SIZE }, (_, at) => at * 7 + seed);

/** Calls a case's `run` on a fresh machine, with pages whose contents all differ. */
export async function execute(text: string, preset: runtime.Preset, flag: boolean): Promise<Execution> {
  const machine = runtime.createMachine({ preset, onViolation: "collect" });
  const run = load(text);
  const { folio, pages } = await machine.run(() => {
    const folio = runtime.folio_alloc(GFP_HIGHUSER, 1)!;
    const single = Array.from({ length: 3 }, () => runtime.alloc_page(GFP_HIGHUSER)!);
    const pages = [...single, runtime.folio_page(folio, 0), runtime.folio_page(folio, 1)];
    pages.forEach((page, index) => runtime.memcpy_to_page(page, 0, pattern(index + 1), PAGE_SIZE));
    return { folio, pages };
  });
  const bytes = pattern(100);
  const outcome = await machine.run(() => run(...pages.slice(0, 3), folio, bytes, flag).then(String, String));
  const violations = machine.violations.map(({ rule }) => rule);
  const contents = await machine.run(() =>
    pages.map((page) => {
      const copy = new Uint8Array(PAGE_SIZE);
      runtime.memcpy_from_page(copy, page, 0, PAGE_SIZE);
      return copy;
    }),
  );
  return {
    effects: [outcome, ...[bytes, ...contents].map((each) => Buffer.from(each).toString("hex"))],
    violations,
  };
}
