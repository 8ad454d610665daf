import type { UnmapEffect } from "../../api/effects.js";
import { SEMANTICS, type Semantics } from "../../api/semantics.js";
import type { Call, IrFunction, VariableId } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { LIMITS } from "../limits.js";
import { lastStep, type Detail, type EngineOptions, type Obstacle, type Trail } from "../report.js";
import type { Facts } from "../values/facts.js";
import { identify } from "../values/identity.js";
import type { Term } from "../values/term.js";
import type { FlowGraph } from "./flow-graph.js";
import type { Pass } from "./pass.js";
import type { History, Mapping, State } from "./state.js";

/** A fault, or something else that the report or a caller needs to know. */
export type Event =
  | Detail<Mapping>
  | { readonly kind: "obstacle"; readonly reason: Obstacle; readonly mapping: Mapping }
  /** A deprecated unmap ran. `address` names a variable that holds the address. */
  | { readonly kind: "deprecated-unmap"; readonly mapping?: Mapping; readonly address?: string }
  /** An async function uses its caller's address after it has first waited. */
  | { readonly kind: "late-use"; readonly mapping: Mapping }
  /** Something was unmapped that only the caller can tell more about. */
  | { readonly kind: "callers-unmap"; readonly effect: UnmapEffect; readonly argument: Term };

export interface Observation {
  readonly event: Event;
  readonly trail: Trail;
  readonly history: History | undefined;
  /** A caller whose own facts contradict these never sees it. */
  readonly facts: Facts;
  /** The offset that it rests on: it is void if a loop counter in that proves wrong. */
  readonly offset?: Term;
  /** The function read the wrong field or chose the wrong size, whatever its caller gave it. */
  readonly isOwnMistake?: boolean;
}

type Sight = Pick<Observation, "event" | "trail">;

export function isFault(event: Event): event is Detail<Mapping> {
  const { kind } = event;
  return (
    kind !== "obstacle" && kind !== "deprecated-unmap" && kind !== "callers-unmap" && kind !== "late-use"
  );
}

/** How a function is called, in terms that do not depend on the caller. */
export interface Entry {
  readonly fn: IrFunction;
  /** Equal for calls that share a summary. */
  readonly key: string;
  readonly state: State;
  /** Parameters that lead to no mapping. They stay out of the state until they are assigned. */
  readonly plainValues: ReadonlyMap<VariableId, Term>;
  /** The caller has told it nothing. */
  readonly isPlain: boolean;
  /** The caller has worked out something that it passes from the size of a folio. */
  readonly getsFolioSize: boolean;
  readonly isInterrupt: boolean;
  readonly pass: Pass;
  /** What is left to spend on calls into code that cannot reach the API. */
  readonly allowance: number;
}

/** Whether the function is explored only in case it misuses what it is given. */
export function isBystander({ allowance }: Entry): boolean {
  return allowance < LIMITS.bystanders.allowance;
}

/** Equal for trails with the same ends. */
export function trailKey(trail: Trail): string {
  return `${identify(trail[0].site)}-${identify(lastStep(trail).site)}`;
}

/** Trails with the same ends are the same mistake. */
export function haveSameEnds(left: Trail, right: Trail): boolean {
  return left[0].site === right[0].site && lastStep(left).site === lastStep(right).site;
}

function areSameMapping(left: Mapping | undefined, right: Mapping | undefined): boolean {
  if (!left || !right) return left === right;
  return left.isInherited || right.isInherited
    ? left.base === right.base
    : haveSameEnds(left.origin, right.origin);
}

export function mappingIn(event: Event): Mapping | undefined {
  return "mapping" in event ? event.mapping : undefined;
}

function variantOf(event: Event): string | undefined {
  if (event.kind === "obstacle") return event.reason;
  return event.kind === "deprecated-unmap" ? event.address : undefined;
}

/** Whether two paths have seen the same thing. */
export function areSameSight(left: Sight, right: Sight): boolean {
  return (
    haveSameEnds(left.trail, right.trail) &&
    left.event.kind === right.event.kind &&
    variantOf(left.event) === variantOf(right.event) &&
    areSameMapping(mappingIn(left.event), mappingIn(right.event))
  );
}

/** What all paths through one exploration of one function share. */
export class Frame {
  readonly fn: IrFunction;
  readonly semantics: Semantics;
  readonly observations: Observation[] = [];
  /** Loop counters whose variables turned out not to move in step. */
  readonly brokenCounters: Term[] = [];
  /** Calls whose mappings made a loop run through too many shapes. */
  readonly tangled = new Set<Call>();
  /** For each function that has been called, whether it ran out of slots in any of the calls. */
  readonly overflows = new Map<IrFunction, boolean>();
  /** For each answer of an unseen function, the call that first asked for it. */
  readonly askers = new Map<Term, Call>();
  /** Some path awaits something that the runtime's scheduler does not know of. */
  leavesScheduler = false;
  /** How often code that is not seen has been run, here or in a callee. */
  unseenCalls = 0;
  /** By the site at which each starts. */
  private readonly witnesses = new Map<Site, Observation[]>();

  constructor(
    readonly entry: Entry,
    readonly graph: FlowGraph,
    readonly options: EngineOptions,
  ) {
    this.fn = entry.fn;
    this.semantics = SEMANTICS[entry.fn.site.file.language];
  }

  at(site: Site): Trail {
    return [{ fn: this.fn, site }];
  }

  atCall(call: Call): Trail {
    return [{ fn: this.fn, site: call.site, call }];
  }

  observe(state: State, trail: Trail, event: Event, more: Partial<Observation> = {}): void {
    const { facts = state.facts, offset, isOwnMistake } = more;
    const history = "history" in more ? more.history : state.history;
    const observation = { event, trail, history, facts, offset, isOwnMistake };
    const here = this.witnesses.get(trail[0].site) ?? [];
    const known = here.filter((other) => areSameSight(other, observation));
    const wanted = isFault(event) || event.kind === "callers-unmap" ? LIMITS.witnesses : 1;
    if (known.length >= wanted || known.some((other) => other.facts === facts)) return;
    // One that may prove void must not keep out one that holds.
    if (!offset && here.push(observation) === 1) this.witnesses.set(trail[0].site, here);
    this.observations.push(observation);
  }

  /** Notes why those of `mappings` that are deprecated could not simply be made local. */
  obstruct(state: State, trail: Trail, reason: Obstacle, mappings: readonly Mapping[]): void {
    for (const mapping of mappings) {
      if (mapping.kind === "kmap" || mapping.kind === "atomic") {
        this.observe(state, trail, { kind: "obstacle", reason, mapping });
      }
    }
  }

  /** Stops following mappings, so that nothing more is reported about them. */
  abandon(state: State, trail: Trail, mappings: readonly Mapping[]): void {
    if (mappings.length === 0) return;
    const live = mappings.filter((mapping) => !mapping.release);
    this.obstruct(state, trail, "unproven", live);
    for (const mapping of mappings) state.remove(mapping);
  }
}
