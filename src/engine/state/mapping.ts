/** What one path knows of one mapping: the typestate that the checkers act on. */
import type { MappingKind } from "../../api/effects.js";
import type { Call } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { type Decision, type MappingInfo, type Reason, type Trace, lastStep } from "../report.js";
import type { PathCondition } from "../symbolic/path-condition.js";
import type { Term } from "../symbolic/term.js";

/** The branches that a path has taken, newest first. */
export interface History {
  readonly decision: Decision;
  readonly previous: History | undefined;
  readonly length: number;
}

/** An unmap that is a fault or not, depending on what becomes of another mapping. */
export interface SuspectUnmap {
  readonly trace: Trace;
  readonly history: History | undefined;
  /** What it released, if that is known. */
  readonly released?: Mapping;
}

export type Owner =
  /** The function under analysis made it, by itself or through a callee. */
  | "self"
  /** A caller made it, and the function can get at its address or page. */
  | "caller"
  /** It stands in for all that the callers hold and the function cannot get at. */
  | "frame"
  /** It is a local mapping of the context that started this one. */
  | "other-context";

/** One call has made a mapping for each index of an array from `from` up to, but without, `to`. */
export interface Segment {
  readonly from: Term;
  readonly to: Term;
  /** Whether the highest index is the newest mapping. Unknown while there is only one. */
  readonly isAscending: boolean | undefined;
  /** What held of each index when it was mapped. */
  readonly guard: PathCondition;
  /** Some indices have no mapping: those that fail the guard, or hold null. */
  readonly hasHoles: boolean;
}

export interface Mapping extends MappingInfo {
  readonly base: Term;
  readonly page: Term;
  readonly owner: Owner;
  readonly segment?: Segment;
  /** It is a segment, or was split off one. */
  readonly isFolded?: boolean;
  /**
   * Set if a helper keeps it in a structure, as a cursor does with its current page. It is then one and the
   * same to the state whichever call last moved the cursor, and these are all the calls that may have.
   */
  readonly makers?: readonly Call[];
  /** Its verdict is no longer `verified`, and further faults of it are not reported. */
  readonly isSettled?: boolean;
  /** What else the helper that made it may have made, for all that its result says. */
  readonly alternatives?: readonly (MappingKind | "nothing")[];
  /** Why it may not be there at all, so that its faults are latent. */
  readonly uncertainty?: Reason;
  /** The path has asked its cursor, and found that empty. */
  readonly isFoundEmpty?: boolean;
  /** Its address was dropped, and has not been looked up since: it is there for the sake of a caller. */
  readonly isPin?: boolean;
  /** How many members deep the helper that handed it over has left it. */
  readonly depth?: number;
  /** It has been given to a callback that a caller chooses. */
  readonly isLent?: boolean;
  /** The function has ended with it in an object that no caller is given. */
  readonly isStranded?: boolean;
  /** The use that another task has yet to make of it. Nothing has been awaited since that task began. */
  readonly pendingUse?: Trace;
  /** A later mapping has taken its name, which is the cause if it leaks. */
  readonly isOverwritten?: boolean;
  /** An older mapping was unmapped first: wrong order, unless this one turns out to leak. */
  readonly overtakenBy?: SuspectUnmap;
  /** Something unknown was unmapped: the wrong argument, if this one turns out to leak. */
  readonly missedBy?: SuspectUnmap;
}

/** Spelt out so that all mappings have one layout: a spread makes V8 several times slower here. */
export function changed(old: Mapping, change: Partial<Mapping>): Mapping {
  const copy = {
    kind: old.kind,
    name: old.name,
    base: old.base,
    page: old.page,
    origin: old.origin,
    release: old.release,
    owner: old.owner,
    segment: old.segment,
    isFolded: old.isFolded,
    makers: old.makers,
    isSettled: old.isSettled,
    alternatives: old.alternatives,
    uncertainty: old.uncertainty,
    isFoundEmpty: old.isFoundEmpty,
    isPin: old.isPin,
    depth: old.depth,
    isLent: old.isLent,
    isStranded: old.isStranded,
    pendingUse: old.pendingUse,
    isOverwritten: old.isOverwritten,
    overtakenBy: old.overtakenBy,
    missedBy: old.missedBy,
  };
  return Object.assign(copy satisfies Record<keyof Mapping, unknown>, change);
}

/** `mapping` with `rewrite` applied to each of its terms. */
export function rewritten(mapping: Mapping, rewrite: (term: Term) => Term): Mapping {
  const { base, page, segment } = mapping;
  return changed(mapping, {
    base: rewrite(base),
    page: rewrite(page),
    segment: segment && {
      ...segment,
      from: rewrite(segment.from),
      to: rewrite(segment.to),
      guard: segment.guard.map(({ term, range }) => ({ term: rewrite(term), range })),
    },
  });
}

export function isOwn({ owner }: Mapping): boolean {
  return owner === "self";
}

export function haveSameEnds(left: Trace, right: Trace): boolean {
  return left[0].site === right[0].site && lastStep(left).site === lastStep(right).site;
}

/** Whether one call made both, in two rounds of a loop. */
export function areSiblings(left: Mapping, right: Mapping): boolean {
  return haveSameEnds(left.origin, right.origin);
}

/** What the base of a mapping is named after, so that paths which have done the same give it the same name. */
export function namesakeOf({ origin, makers }: Pick<Mapping, "origin" | "makers">): Site {
  return makers ? lastStep(origin).site : origin[0].site;
}

/** The calls in the function that may have made it. */
export function makersOf({ origin: [{ call }], makers }: Mapping): readonly Call[] {
  return makers ?? (call ? [call] : []);
}
