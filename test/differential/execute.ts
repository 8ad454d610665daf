/** Runs a generated program on the runtime, for every input. */
import ts from "typescript";
import * as runtime from "../../src/runtime/index.js";
import { printTypeScript } from "./print-typescript.js";
import { FLAGS, MAX_ROUNDS, type Program, range } from "./program.js";

const COMPILER_OPTIONS = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };

interface Exports {
  main?: (...args: unknown[]) => Promise<void>;
  published?: runtime.Address | null;
}

export interface Violations {
  /** The rules that some run violates. */
  rules: Set<string>;
  /** The slots whose mappings the first violation of some run is about. Later ones may be its consequences. */
  slots: Set<number>;
}

/** Makes a call from a line that tells its slot, since a violation knows its mapping by where that was made. */
function callerFor(slot: number) {
  return new Function("map", "page", `${"\n".repeat(slot)}return map(page);\n//# sourceURL=slots.js`);
}
const FIRST_LINE = 3;

export async function violationsOf(program: Program): Promise<Violations> {
  const [rules, slots] = [new Set<string>(), new Set<number>()];
  const callers = new Map<runtime.Page, ReturnType<typeof callerFor>>();
  const fromSlot = (map: unknown) => (page: runtime.Page) => callers.get(page)!(map, page);
  // The runtime refuses a null argument with a plain error, which the program could swallow.
  let isDerailed = false;
  const refusingNull = (unmap: (address: runtime.Address) => void) => (address: runtime.Address | null) => {
    if (address) return unmap(address);
    rules.add("no-mismatched-unmap");
    isDerailed = true;
  };
  const pooled = new Map<runtime.Page, runtime.Address>();
  const api = {
    ...runtime,
    kmap_local_page: fromSlot(runtime.kmap_local_page),
    kmap_atomic: fromSlot(runtime.kmap_atomic),
    kmap: async (page: runtime.Page) => pooled.set(page, await fromSlot(runtime.kmap)(page)).get(page),
    kunmap(page: runtime.Page) {
      pooled.delete(page);
      runtime.kunmap(page);
    },
    kunmap_local: refusingNull(runtime.kunmap_local),
    kunmap_atomic: refusingNull(runtime.kunmap_atomic),
  };
  const pagesOf = range(program.slots)
    .map(callerFor)
    .map((caller) => () => {
      const [page, ...dense] = range(1 + MAX_ROUNDS).map(() => runtime.alloc_page(runtime.GFP_HIGHUSER)!);
      for (const one of [page!, ...dense]) callers.set(one, caller);
      return [page, dense, dense.map((one, at) => (at === 1 ? null : one))];
    });
  const { outputText } = ts.transpileModule(printTypeScript(program), { compilerOptions: COMPILER_OPTIONS });
  const load = new Function("exports", "require", outputText);

  for (const bits of range(2 ** FLAGS)) {
    for (const rounds of range(MAX_ROUNDS + 1)) {
      const module = watchingPublished(rules);
      load(module, () => api);
      const machine = runtime.createMachine({ onViolation: "collect" });
      await machine.run(async () => {
        const flags = range(FLAGS).map((flag) => (bits >> flag) % 2 === 1);
        await module.main!(...flags, rounds, {}, ...pagesOf.flatMap((allocate) => allocate())).catch(
          (error: Error) => {
            if (error.message !== "failed") throw error;
          },
        );
        // A `kmap` address in a global has been handed to whoever reads that global.
        for (const [page, address] of pooled) if (address === module.published) runtime.kunmap(page);
      });
      pooled.clear();
      for (const { rule } of machine.violations) rules.add(rule);
      const mappedAt = isDerailed ? undefined : machine.violations[0]?.mappedAt;
      if (mappedAt) slots.add(mappedAt.line - FIRST_LINE);
      isDerailed = false;
    }
  }
  return { rules, slots };
}

/** A store to a global is an escape, but the runtime sees one only when another context uses it. */
function watchingPublished(rules: Set<string>): Exports {
  let published: runtime.Address | null | undefined;
  const { layout } = runtime.createMachine();
  const isGlobal = ({ value }: runtime.Address) => layout.pool!.start <= value && value < layout.pool!.end;
  return Object.defineProperty({}, "published", {
    get: () => published,
    set(address: typeof published) {
      published = address;
      if (address && !isGlobal(address)) rules.add("no-address-escape");
    },
  });
}
