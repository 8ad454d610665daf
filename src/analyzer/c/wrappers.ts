/** Keeps the wrappers found so far, and decides which of their callers are worth analysing. */
import type { Program } from "../../frontends/c/program/program.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import { type UserSearch, uses } from "../../frontends/c/program/users.js";
import { primitive } from "../../frontends/c/program/vocabulary.js";

/**
 * How many more levels of callers a wrapper draws in. One that may map a page draws in all. The other
 * two kinds would otherwise lead up through the whole life cycle of each driver, and find nothing: a
 * caller that has a mapping to give them is drawn in by the wrapper that made it.
 */
const LEVELS = { mapsPage: Infinity, onlyUnmaps: 2, vmaps: 1 } as const;

export class Wrappers {
  private readonly levels = new Map<Definition, number>();

  constructor(
    private readonly program: Program,
    private readonly search: UserSearch,
  ) {}

  /** Gives the users of those of `found` that are new. */
  add(found: readonly Definition[]): Definition[] {
    const added = found.filter((wrapper) => {
      const levels = primitive(wrapper.name) ? 0 : this.levelsOf(wrapper);
      if (levels <= (this.levels.get(wrapper) ?? 0)) return false;
      this.levels.set(wrapper, levels);
      return true;
    });
    if (added.length === 0) return [];
    const names = new Set(added.map(({ name }) => name));
    const exported = added
      .filter(({ isExported, unit }) => isExported || unit.isHeader)
      .map(({ name }) => name);
    const units = added.map(({ unit }) => unit);
    return this.search(names, exported, units).filter((user) =>
      [...user.names.keys()].some((name) => names.has(name) && this.levelsThrough(user, name) > 0),
    );
  }

  private levelsOf(wrapper: Definition): number {
    const through = [...wrapper.names.keys()].map(
      (name) =>
        // A macro is no level: its users hold its code.
        Math.max(this.levelsOfApi(wrapper, name), this.levelsThrough(wrapper, name) - 1) +
        (wrapper.macro ? 1 : 0),
    );
    return through.reduce((most, levels) => Math.max(most, levels), 0);
  }

  private levelsOfApi(user: Definition, name: string): number {
    const { mappingCalls, standIns } = this.program.vocabulary;
    const effect =
      mappingCalls.has(name) && uses(user, name) && (primitive(name) ?? standIns.get(name))?.effect;
    if (!effect) return 0;
    if (effect.kind === "unmap") return effect.mapping === "vmap" ? 0 : LEVELS.onlyUnmaps;
    return effect.kind === "map" && effect.mapping === "vmap" ? LEVELS.vmaps : LEVELS.mapsPage;
  }

  /** The levels of the wrapper that `user` means by `name`; 0 if it means none. */
  private levelsThrough(user: Definition, name: string): number {
    const meant = this.program.linker.resolveReaching(name, user.unit);
    return meant && uses(user, name, meant.macro !== undefined) ? (this.levels.get(meant) ?? 0) : 0;
  }
}
