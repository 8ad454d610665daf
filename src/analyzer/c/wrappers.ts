/** Keeps the wrappers found so far, and decides which of their callers are worth analysing. */
import { dirname } from "node:path";
import type { FunctionReport } from "../../engine/report.js";
import type { Program } from "../../frontends/c/program/program.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import { type UserSearch, uses } from "../../frontends/c/program/users.js";
import { primitive } from "../../frontends/c/program/vocabulary.js";

export interface Wrapper {
  readonly definition: Definition;
  readonly how: NonNullable<FunctionReport["affectsCaller"]>;
  readonly blocks: number;
}

/** How many more levels of callers a wrapper draws in: in its own folder (the last in its own file), and in others. */
interface Draw {
  readonly near: number;
  readonly far: number;
}

/**
 * One that gives its caller a mapped page draws in all. The others would lead up through the whole life
 * cycle of each driver, and find nothing: a caller that has a mapping for them is drawn in by its maker.
 */
const DRAWS = {
  mapsPage: { near: Infinity, far: Infinity },
  /** A structure that keeps a mapping, such as an XDR stream, is passed on by whole subsystems. */
  keepsPage: { near: 3, far: 1 },
  onlyUnmaps: { near: 2, far: 1 },
  vmaps: { near: 1, far: 1 },
  nothing: { near: 0, far: 0 },
} as const satisfies Record<string, Draw>;

/** Above this many blocks, its own and its wrappers', a keeper is a state machine that callers do not look into. */
const LARGEST_KEEPER = 64;

function limited(draw: Draw, how: Wrapper["how"]): Draw {
  if (how === "passes") return draw;
  if (how === "depends") return { near: Math.min(draw.near, 1), far: 0 };
  if (draw === DRAWS.onlyUnmaps || draw === DRAWS.vmaps) return { near: draw.near, far: 0 };
  return { near: Math.min(draw.near, DRAWS.keepsPage.near), far: Math.min(draw.far, DRAWS.keepsPage.far) };
}

function larger(a: Draw, b: Draw): Draw {
  return { near: Math.max(a.near, b.near), far: Math.max(a.far, b.far) };
}

export class Wrappers {
  private readonly wrappers = new Map<Definition, Wrapper>();
  private readonly draws = new Map<Definition, Draw>();
  /** Those that keep a mapping, or rest on one that does. */
  private readonly keepers = new Set<Definition>();
  /** Those whose users in other files have not been looked for. */
  private readonly waiting = new Set<Definition>();

  constructor(
    private readonly program: Program,
    private readonly search: UserSearch,
  ) {}

  /** Gives the users, in their own files, of those of `found` that are new. */
  add(found: readonly Wrapper[]): Definition[] {
    for (const wrapper of found) this.wrappers.set(wrapper.definition, wrapper);
    const added = found.filter((wrapper) => this.raiseDraw(wrapper)).map(({ definition }) => definition);
    for (const wrapper of added) if (wrapper.isExported || wrapper.unit.isHeader) this.waiting.add(wrapper);
    return this.usersOf(added, []).filter((user) => added.some(({ unit }) => unit === user.unit));
  }

  /** Gives the users in other files. They wait until all is known of a wrapper's own, its size too. */
  takeFarUsers(): Definition[] {
    const wrappers = [...this.waiting].filter((wrapper) => !this.sealIfLarge(wrapper));
    this.waiting.clear();
    return this.usersOf(
      wrappers,
      wrappers.map(({ name }) => name),
    );
  }

  callsForeignKeeper(user: Definition): boolean {
    return this.wrappersCalledBy(user).some(
      (callee) => this.keepers.has(callee) && callee.unit !== user.unit,
    );
  }

  sealLargeKeepers(): void {
    for (const keeper of this.keepers) this.sealIfLarge(keeper);
  }

  private usersOf(wrappers: readonly Definition[], exported: readonly string[]): Definition[] {
    if (wrappers.length === 0) return [];
    const names = new Set(wrappers.map(({ name }) => name));
    const units = wrappers.map(({ unit }) => unit);
    return this.search(names, exported, units).filter((user) =>
      [...user.names.keys()].some((name) => names.has(name) && this.drawThrough(user, name).near > 0),
    );
  }

  private drawOf(wrapper: Definition): Draw {
    return this.draws.get(wrapper) ?? DRAWS.nothing;
  }

  /** Says whether the wrapper now draws in more than it did. */
  private raiseDraw({ definition, how }: Wrapper): boolean {
    if (primitive(definition.name) || this.sealIfLarge(definition)) return false;
    // A macro is no level: its users hold its code.
    const cost = definition.macro ? 0 : 1;
    const before = this.drawOf(definition);
    let draw = before;
    for (const name of definition.names.keys()) {
      const { near, far } = this.drawThrough(definition, name);
      for (const reason of [this.drawOfApi(definition, name), { near: near - cost, far: far - cost }]) {
        draw = larger(draw, limited(reason, how));
      }
    }
    this.draws.set(definition, draw);
    return draw.near > before.near || draw.far > before.far;
  }

  private wrappersCalledBy({ names, unit }: Definition): Definition[] {
    return [...names.keys()]
      .flatMap((name) => this.program.linker.resolveReaching(name, unit) ?? [])
      .filter((callee) => this.wrappers.has(callee));
  }

  private sealIfLarge(definition: Definition): boolean {
    const callsKeeper = this.wrappersCalledBy(definition).some((callee) => this.keepers.has(callee));
    if (!callsKeeper && this.wrappers.get(definition)?.how !== "keeps") return false;
    this.keepers.add(definition);

    const below = new Set([definition]);
    let blocks = 0;
    for (const wrapper of below) {
      blocks += this.wrappers.get(wrapper)?.blocks ?? 0;
      for (const callee of this.wrappersCalledBy(wrapper)) below.add(callee);
    }
    if (blocks <= LARGEST_KEEPER) return false;
    this.program.seal(definition);
    this.draws.delete(definition);
    return true;
  }

  private drawOfApi(user: Definition, name: string): Draw {
    const { mappingCalls, standIns } = this.program.vocabulary;
    const effect =
      mappingCalls.has(name) && uses(user, name) && (primitive(name) ?? standIns.get(name))?.effect;
    if (!effect) return DRAWS.nothing;
    if (effect.kind === "unmap") return effect.mapping === "vmap" ? DRAWS.nothing : DRAWS.onlyUnmaps;
    return effect.kind === "map" && effect.mapping === "vmap" ? DRAWS.vmaps : DRAWS.mapsPage;
  }

  /** The draw on `user` of the wrapper that it means by `name`. */
  private drawThrough(user: Definition, name: string): Draw {
    const meant = this.program.linker.resolveReaching(name, user.unit);
    if (!meant || !uses(user, name, meant.macro !== undefined)) return DRAWS.nothing;
    const draw = this.drawOf(meant);
    const isNear =
      meant.unit === user.unit || (draw.near > 1 && dirname(meant.unit.path) === dirname(user.unit.path));
    return isNear || draw.far > 0 ? draw : DRAWS.nothing;
  }
}
