/**
 * Analyses the functions that call the API, then the callers of those that turn out to be wrappers, and so on
 * up until no more do. Which functions those are follows from the summaries, and from nothing else.
 */
import { Engine } from "../../engine/engine.js";
import type { EngineOptions, FunctionReport } from "../../engine/report.js";
import { unlessCallersFollowed } from "../../engine/results/file.js";
import type { Program } from "../../frontends/c/program/program.js";
import type { Definition, Unit } from "../../frontends/c/program/unit.js";
import type { UserSearch } from "../../frontends/c/program/users.js";
import { implementsApi, primitive } from "../../frontends/c/program/vocabulary.js";
import { UnsupportedCode } from "../../frontends/c/syntax/node.js";
import { groupBy } from "../../util/maps.js";

export type Outcome = FunctionReport | UnsupportedCode;

export interface Findings {
  readonly outcomes: ReadonlyMap<Definition, Outcome>;
  /** The wrappers that some function uses. */
  readonly used: ReadonlySet<Definition>;
}

function isShared({ isExported, unit }: Definition): boolean {
  return isExported || unit.isHeader;
}

export class WrapperSearch {
  private readonly engine: Engine;
  private readonly outcomes = new Map<Definition, Outcome>();
  private readonly used = new Set<Definition>();
  private readonly pending = new Set<Definition>();
  /** Wrappers whose users in other files have not been looked for. */
  private exported: Definition[] = [];

  constructor(
    private readonly program: Program,
    private readonly search: UserSearch,
    options: EngineOptions,
    private readonly isRequested: (unit: Unit) => boolean,
    /** False for a file whose wrappers are already known to `program`. */
    private readonly isOpen: (unit: Unit) => boolean = () => true,
  ) {
    this.engine = new Engine(options);
  }

  /** `callers` are the users of the wrappers that are already known. */
  run(roots: readonly Definition[], callers: readonly Definition[] = []): Findings {
    const users = roots.filter(({ name }) => !implementsApi(name));
    for (const root of users) this.program.linker.markReaching(root);
    this.admit([...users, ...callers]);
    while (this.exported.length + this.pending.size > 0) {
      // One search of the index serves many wrappers.
      while (this.exported.length > 0) this.admit(this.usersOf(this.exported.splice(0), true));
      for (const definition of this.calleesFirst())
        if (this.pending.delete(definition)) this.analyse(definition);
    }
    return { outcomes: this.outcomes, used: this.used };
  }

  /** A macro is a wrapper of all that it uses, as its users hold its code. */
  private admit(users: readonly Definition[]): void {
    for (const user of users) {
      if (!this.isOpen(user.unit)) continue;
      if (user.macro) this.addWrapper(user);
      else if (!implementsApi(user.name) && this.mayMatter(user)) this.pending.add(user);
    }
  }

  /** In a file that was not asked for, only what other files can call matters. */
  private mayMatter(definition: Definition): boolean {
    const { unit } = definition;
    if (unit.isHeader || this.isRequested(unit)) return true;
    const callers = new Set([definition]);
    for (const callee of callers) {
      if (callee.isExported) return true;
      for (const caller of unit.definitions) if (caller.names.has(callee.name)) callers.add(caller);
    }
    return false;
  }

  private analyse(definition: Definition): void {
    const body = this.program.lower(definition);
    const outcome = body instanceof UnsupportedCode ? body : this.engine.analyse(body);
    this.outcomes.set(definition, outcome);
    if (outcome instanceof UnsupportedCode || !outcome.affectsCaller) return;
    const isNew = !this.program.isWrapper(definition);
    const users =
      outcome.context.keepsMapping && isNew && isShared(definition)
        ? this.usersOf([definition], true).length
        : 0;
    const withoutCallers = isNew ? unlessCallersFollowed(outcome, users) : undefined;
    if (withoutCallers) this.outcomes.set(definition, withoutCallers);
    else this.addWrapper(definition);
  }

  private addWrapper(wrapper: Definition): void {
    const { program } = this;
    if (program.isWrapper(wrapper) || primitive(wrapper.name)) return;
    // What was made of its callers before this was known no longer holds.
    for (const caller of program.markWrapper(wrapper)) {
      for (const stale of this.engine.invalidate(caller)) {
        const definition = program.definitionOf(stale);
        if (definition && this.outcomes.has(definition)) this.pending.add(definition);
      }
    }
    if (isShared(wrapper)) this.exported.push(wrapper);
    this.admit(this.usersOf([wrapper], false));
  }

  private usersOf(wrappers: readonly Definition[], inOtherFiles: boolean): Definition[] {
    const names = new Set(wrappers.map(({ name }) => name));
    const candidates = inOtherFiles
      ? this.search(names, [...names], [])
      : wrappers.flatMap(({ unit }) => this.search(names, [], [unit]));
    return candidates.filter((user) => {
      const meant = wrappers.filter(
        (wrapper) =>
          wrapper !== user &&
          (wrapper.unit !== user.unit) === inOtherFiles &&
          user.names.has(wrapper.name) &&
          this.program.linker.resolveAll(wrapper.name, user.unit).includes(wrapper),
      );
      for (const wrapper of meant) if (user.names.get(wrapper.name)) this.used.add(wrapper);
      return meant.length > 0;
    });
  }

  /** The pending functions, each after those of them that it calls, which spares it a second analysis. */
  private calleesFirst(): Definition[] {
    const byName = groupBy([...this.pending], ({ name }) => name);
    const calleesOf = ({ names }: Definition): Definition[] =>
      [...names.keys()].flatMap((name) => byName.get(name) ?? []);
    const seen = new Set<Definition>();
    const order: Definition[] = [];
    // Without recursion: a chain of wrappers may be long.
    const open: { definition?: Definition; rest: Definition[] }[] = [{ rest: [...this.pending].reverse() }];
    for (let top = open.at(-1); top; top = open.at(-1)) {
      const next = top.rest.pop();
      if (!next) {
        if (top.definition) order.push(top.definition);
        open.pop();
      } else if (!seen.has(next)) {
        seen.add(next);
        open.push({ definition: next, rest: calleesOf(next) });
      }
    }
    return order;
  }
}
