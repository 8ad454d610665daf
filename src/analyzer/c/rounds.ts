/** Analyses the functions that map, then the callers of those that are wrappers, and so on up. */
import { Engine } from "../../engine/engine.js";
import type { EngineOptions, FunctionReport } from "../../engine/report.js";
import type { Program } from "../../frontends/c/program/program.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import { type UserSearch, uses } from "../../frontends/c/program/users.js";
import { implementsApi, primitive } from "../../frontends/c/program/vocabulary.js";
import { UnsupportedCode } from "../../frontends/c/syntax/node.js";

export type Outcome = FunctionReport | UnsupportedCode;

export class Rounds {
  private readonly outcomes = new Map<Definition, Outcome>();
  private readonly pending = new Set<Definition>();
  private readonly wrappers = new Set<Definition>();

  constructor(
    private readonly program: Program,
    private readonly search: UserSearch,
    private readonly options: EngineOptions,
  ) {}

  run(roots: readonly Definition[]): ReadonlyMap<Definition, Outcome> {
    this.follow(this.admit(roots));
    while (this.pending.size > 0) {
      // The last round has changed which functions reach the API, and so the summaries of their callers.
      const engine = new Engine(this.options);
      this.follow(this.takeReady().filter((definition) => this.isWrapper(definition, engine)));
    }
    return this.outcomes;
  }

  private isWrapper(definition: Definition, engine: Engine): boolean {
    const body = this.program.lower(definition);
    const outcome = body instanceof UnsupportedCode ? body : engine.analyse(body);
    this.outcomes.set(definition, outcome);
    return !(outcome instanceof UnsupportedCode) && outcome.affectsCaller;
  }

  /** Callees go first, which spares most callers a second analysis. A cycle goes as a whole. */
  private takeReady(): Definition[] {
    const { linker } = this.program;
    const waits = (caller: Definition): boolean =>
      [...caller.names].some(([name, isCalled]) => {
        const callee = isCalled ? linker.resolveReaching(name, caller.unit) : undefined;
        return callee !== undefined && callee !== caller && this.pending.has(callee);
      });
    const free = [...this.pending].filter((definition) => !waits(definition));
    const ready = free.length > 0 ? free : [...this.pending];
    for (const definition of ready) this.pending.delete(definition);
    return ready;
  }

  /** Queues the functions among `found`, and gives the macros, each of which is a wrapper. */
  private admit(found: readonly Definition[]): Definition[] {
    const { program } = this;
    const admitted = found.filter((one) => !program.linker.isReaching(one) && !implementsApi(one.name));
    for (const definition of admitted) {
      if (!definition.macro) this.pending.add(definition);
      for (const stale of program.markReaching(definition))
        if (this.outcomes.has(stale)) this.pending.add(stale);
    }
    return admitted.filter(({ macro }) => macro);
  }

  private follow(found: readonly Definition[]): void {
    let latest = found;
    while (latest.length > 0) latest = this.admit(this.usersOfNew(latest));
  }

  private usersOfNew(found: readonly Definition[]): Definition[] {
    const wrappers = found.filter((wrapper) => !this.wrappers.has(wrapper) && !primitive(wrapper.name));
    if (wrappers.length === 0) return [];
    for (const wrapper of wrappers) this.wrappers.add(wrapper);
    const names = new Set(wrappers.map(({ name }) => name));
    const exported = wrappers
      .filter(({ isExported, unit }) => isExported || unit.isHeader)
      .map(({ name }) => name);
    const usesWrapper = (user: Definition, name: string): boolean => {
      const meant = names.has(name) ? this.program.linker.resolve(name, user.unit) : undefined;
      return meant !== undefined && this.wrappers.has(meant) && uses(user, name, meant.macro !== undefined);
    };
    const units = wrappers.map(({ unit }) => unit);
    return this.search(names, exported, units).filter((user) =>
      [...user.names.keys()].some((name) => usesWrapper(user, name)),
    );
  }
}
