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

/** The rules that some run of the program violates. */
export async function violatedRules(program: Program): Promise<Set<string>> {
  const rules = new Set<string>();
  // The runtime refuses a null argument with a plain error, which the program could swallow.
  const refusingNull = (unmap: (address: runtime.Address) => void) => (address: runtime.Address | null) =>
    address ? unmap(address) : rules.add("no-mismatched-unmap");
  const pooled = new Map<runtime.Page, runtime.Address>();
  const api = {
    ...runtime,
    kmap: async (page: runtime.Page) => pooled.set(page, await runtime.kmap(page)).get(page),
    kunmap(page: runtime.Page) {
      pooled.delete(page);
      runtime.kunmap(page);
    },
    kunmap_local: refusingNull(runtime.kunmap_local),
    kunmap_atomic: refusingNull(runtime.kunmap_atomic),
  };
  const { outputText } = ts.transpileModule(printTypeScript(program), { compilerOptions: COMPILER_OPTIONS });
  const load = new Function("exports", "require", outputText);

  for (const bits of range(2 ** FLAGS)) {
    for (const rounds of range(MAX_ROUNDS + 1)) {
      const module = watchingPublished(rules);
      load(module, () => api);
      const machine = runtime.createMachine({ onViolation: "collect" });
      await machine.run(async () => {
        const flags = range(FLAGS).map((flag) => (bits >> flag) % 2 === 1);
        const pages = range(program.slots).map(() => runtime.alloc_page(runtime.GFP_HIGHUSER));
        await module.main!(...flags, rounds, ...pages).catch((error: Error) => {
          if (error.message !== "failed") throw error;
        });
        // A `kmap` address in a global has been handed to whoever reads that global.
        for (const [page, address] of pooled) if (address === module.published) runtime.kunmap(page);
      });
      pooled.clear();
      for (const { rule } of machine.violations) rules.add(rule);
    }
  }
  return rules;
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
