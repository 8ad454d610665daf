/** Analyses the functions that map, then the callers of those that are wrappers, and so on up. */
import { Engine } from "../../engine/engine.js";
import type { EngineOptions, FunctionReport } from "../../engine/report.js";
import type { Program } from "../../frontends/c/program/program.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import type { UserSearch } from "../../frontends/c/program/users.js";
import { implementsApi } from "../../frontends/c/program/vocabulary.js";
import { UnsupportedCode } from "../../frontends/c/syntax/node.js";
import { type Wrapper, Wrappers } from "./wrappers.js";

export type Outcome = FunctionReport | UnsupportedCode;

export class Rounds {
  private readonly outcomes = new Map<Definition, Outcome>();
  private readonly pending = new Set<Definition>();
  private readonly wrappers: Wrappers;
  /** Dropped when a function that it has seen called turns out to reach the API. */
  private engine: Engine | undefined;

  constructor(
    private readonly program: Program,
    search: UserSearch,
    private readonly options: EngineOptions,
  ) {
    this.wrappers = new Wrappers(program, search);
  }

  run(roots: readonly Definition[]): ReadonlyMap<Definition, Outcome> {
    for (let users = roots; users.length > 0; users = this.wrappers.takeFarUsers()) {
      let found = this.admit(users);
      while (found.length > 0 || this.pending.size > 0) {
        if (found.length === 0)
          found = this.takeReady().flatMap((definition) => this.analyse(definition) ?? []);
        found = this.admit(this.wrappers.add(found));
      }
    }
    this.retrySkipped();
    return this.outcomes;
  }

  /** A function may have run out of budget in a callee that has been sealed since. */
  private retrySkipped(): void {
    const { program } = this;
    for (const [definition, outcome] of this.outcomes) {
      if (outcome instanceof UnsupportedCode || !outcome.skipped) continue;
      const callees = [...definition.names.keys()].map((name) =>
        program.linker.resolveReaching(name, definition.unit),
      );
      if (!callees.some((callee) => callee && program.isSealed(callee))) continue;
      this.engine = undefined;
      this.analyse(definition);
    }
  }

  /** Gives the function back if it turns out to be a wrapper. */
  private analyse(definition: Definition): Wrapper | undefined {
    const body = this.program.lower(definition);
    const outcome =
      body instanceof UnsupportedCode ? body : (this.engine ??= new Engine(this.options)).analyse(body);
    this.outcomes.set(definition, outcome);
    if (outcome instanceof UnsupportedCode || !outcome.affectsCaller) return undefined;
    return { definition, how: outcome.affectsCaller, blocks: outcome.fn.blocks.length };
  }

  /** Callees go first, which spares most callers a second analysis. A cycle goes as a whole. */
  private takeReady(): Definition[] {
    const waits = (caller: Definition): boolean =>
      [...caller.names].some(([name, isCalled]) => {
        const callee = isCalled ? this.program.linker.resolveReaching(name, caller.unit) : undefined;
        return callee !== undefined && callee !== caller && this.pending.has(callee);
      });
    const free = [...this.pending].filter((definition) => !waits(definition));
    // A keeper in another file may yet turn out too large to look into.
    const first = free.filter((definition) => !this.wrappers.callsForeignKeeper(definition));
    if (first.length === 0) this.wrappers.sealLargeKeepers();
    const ready = [first, free].find(({ length }) => length > 0) ?? [...this.pending];
    for (const definition of ready) this.pending.delete(definition);
    return ready;
  }

  /** Queues the functions among `found`, and gives the macros, each of which is a wrapper. */
  private admit(found: readonly Definition[]): Wrapper[] {
    const { program } = this;
    const admitted = found.filter((one) => !program.linker.isReaching(one) && !implementsApi(one.name));
    for (const definition of admitted) {
      if (!definition.macro) this.pending.add(definition);
      for (const stale of program.markReaching(definition)) {
        this.engine = undefined;
        if (this.outcomes.has(stale)) this.pending.add(stale);
      }
    }
    return admitted
      .filter(({ macro }) => macro)
      .map((definition) => ({ definition, how: "passes", blocks: 0 }));
  }
}
