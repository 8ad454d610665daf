/** What is still mapped when a function is left is handed to the caller, or leaks. */
import { isStacked } from "../../api/effects.js";
import type { Call } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import type { TransferContext } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import { giveUp, implicate, reportFault } from "../state/give-up.js";
import { type Mapping, areSiblings, isOwn } from "../state/mapping.js";
import { reachOfState } from "../state/prune.js";
import { Reach, isGlobal, sharedCells } from "../state/reach.js";
import { isVague } from "../state/segments.js";
import { type Cell, RESULT, type State, valuesOf } from "../state/state.js";
import { baseOf, factorOf } from "../symbolic/linear.js";
import { NO_FACTS, rangeOf } from "../symbolic/path-condition.js";
import { type Range, includes, intersect } from "../symbolic/range.js";
import { type Term, anchorOf, isFromCaller, operandsIf, parentOf, traitsOf } from "../symbolic/term.js";
import { reportOvertaking } from "./order.js";

type How = "return" | "throw" | "lost";

/** Whether the path has taken a page that was looked up for one from elsewhere. The lookup may well rule that out. */
function isFoundToBeAnother({ facts }: State, { kind, page }: Mapping): boolean {
  if (kind !== "kmap" || !traitsOf(page).source) return false;
  return facts.some(
    ({ term, range }) =>
      term.kind === "sum" && factorOf(page, term) !== 0 && range.min === 0 && range.max === 0,
  );
}

function reportLeak(
  { frame, state }: Pick<TransferContext, "frame" | "state">,
  mapping: Mapping,
  how: How,
  exit?: Site,
): void {
  const { missedBy, origin, overtakenBy } = mapping;
  const context = { frame, state, trace: missedBy?.trace ?? origin };
  if (missedBy && !mapping.isSettled) {
    reportFault(context, { kind: "mismatch", how: "other-argument", mapping }, { history: missedBy.history });
  } else if (!mapping.isSettled) {
    const vague = isVague(state, mapping) ? REASONS.vagueSegment(origin[0].site) : undefined;
    const reason =
      vague ?? (isFoundToBeAnother(state, mapping) ? REASONS.samePage(origin[0].site) : undefined);
    const doubt = reason && { reason, precondition: NO_FACTS };
    // A callback that a caller chooses may be what unmaps it.
    const blame = mapping.isLent ? "callers" : undefined;
    reportFault(context, { kind: "leak", mapping, how, exit }, { doubt, blame });
  }
  implicate(context, [mapping], "forget");
  if (overtakenBy?.released) implicate(context, [overtakenBy.released], "follow");
}

/** Live mappings that nothing leads to any more, and whose call has mapped again since. */
export function checkLostMappings(frame: Frame, state: State): void {
  const own = state.live().filter(isOwn);
  const older = own.filter(
    (mapping, at) => mapping.kind !== "kmap" && own.slice(at + 1).some((next) => areSiblings(mapping, next)),
  );
  if (older.length === 0) return;
  const reach = reachOfState(state);
  for (const mapping of older) if (!reach.has(mapping.base)) reportLeak({ frame, state }, mapping, "lost");
}

/** `kunmap` needs only the page, or the object that owns a page which the caller did not have before. */
function isIn(reach: Reach, { kind, base, page, isPin }: Mapping): boolean {
  if (reach.has(base)) return true;
  if (kind !== "kmap") return false;
  // `sg_page(entry)` is to be had from whoever has the entry.
  const owner = operandsIf(page, "pure")?.[1];
  if (owner && (isPin || !isFromCaller(owner)) && reach.has(owner)) return true;
  return isFromCaller(page) ? reach.has(page) : reach.covers(page);
}

/** How many named members lie between a parameter or the result and `term`. A cell stands for what it holds. */
function membersTo(state: State, term: Term, seen: readonly Term[] = []): number {
  if (term === state.variable(RESULT) || (term.kind === "symbol" && isFromCaller(term))) return 0;
  if (seen.includes(term)) return Infinity;
  const next = (step: Term): number => membersTo(state, step, [...seen, term]);
  const isMember = term.kind === "cell" || term.kind === "reference";
  const parent = isMember ? term.base : parentOf(term);
  const holders = state.cells.filter(({ value }) => value === term).map(({ place }) => next(place));
  return Math.min(
    parent ? next(parent) + Number(isMember && term.index.kind === "text") : Infinity,
    ...holders,
  );
}

/**
 * A global address that C code files away within a larger structure lives as long as some device does, which no
 * chain of calls shows. Helpers that only pass the same structure on do not make it any deeper.
 */
function checkDepth(context: TransferContext, mapping: Mapping): void {
  const { frame, state, trace } = context;
  if (isStacked(mapping.kind) || !frame.semantics.hasPointers) return;
  const depths = state.cells.flatMap(({ place, value }) =>
    baseOf(value) === mapping.base ? membersTo(state, place) : [],
  );
  const depth = Math.max(0, ...depths.filter(Number.isFinite));
  const allowed = mapping.origin.length === 1 ? LIMITS.handOverDepth : Math.max(1, mapping.depth ?? 0);
  const isPinOfStructure =
    mapping.isPin && mapping.origin.length > 1 && depths.length === 0 && !isFromCaller(mapping.page);
  if (depth > allowed || isPinOfStructure) giveUp(context, [mapping], REASONS.keptDeep(trace[0].site));
  else state.update(mapping, { depth });
}

/** The state holds no variable but the result. Without one, the function threw. */
export function checkExit(context: TransferContext): void {
  const { frame, state, trace } = context;
  const own = state.live().filter(isOwn);
  if (own.length === 0) return;
  const exit = trace[0].site;
  const shared = frame.fn.kind === "module" ? [] : sharedCells(state);
  const isCallers = ({ place }: Cell): boolean =>
    place.anchor.kind === "symbol" && isFromCaller(place.anchor);
  const handed = new Reach(state, valuesOf([...state.variables, ...shared.filter(isCallers)]));
  const global = new Reach(state, valuesOf(shared.filter(({ place }) => isGlobal(place))));
  const stored = new Reach(state, valuesOf(shared));
  const hasReturned = state.variable(RESULT) !== undefined;

  for (const mapping of own.toReversed()) {
    const hasNoCaller = frame.entry.isOutermost && isStacked(mapping.kind);
    const isPinned =
      mapping.isPin &&
      isFromCaller(anchorOf(mapping.page)) &&
      anchorOf(mapping.page).kind === "symbol" &&
      !frame.graph.unmaps;
    if (hasNoCaller || !(isPinned || isIn(stored, mapping) || isIn(handed, mapping))) {
      if (mapping.isOverwritten && hasReturned) reportLeak(context, mapping, "lost");
      else reportLeak(context, mapping, hasReturned ? "return" : "throw", exit);
      continue;
    }
    reportOvertaking(context, mapping);
    if (isPinned || mapping.isSettled) continue;
    if (isIn(handed, mapping)) checkDepth(context, mapping);
    else if (isIn(global, mapping)) giveUp(context, [mapping], REASONS.keptInGlobal(exit), "settle");
    else state.update(mapping, { isStranded: true });
  }
}

interface Exit {
  readonly state: State;
  readonly site: Site;
}

function resultOf({ state }: Exit): Range | undefined {
  const result = state.variable(RESULT);
  return result && rangeOf(result, state.facts);
}

/**
 * Whether a caller can tell from the result that it has a mapping to unmap. It would not look for one
 * after a failure: a throw, a negative status, or in TypeScript a falsy result.
 */
function isAnnounced({ semantics }: Frame, keeping: Exit, unmapping: Exit): boolean {
  const [kept, unmapped] = [resultOf(keeping), resultOf(unmapping)];
  if (!kept || !unmapped) return unmapped === undefined;
  // A count that may or may not be zero could well tell it.
  if (includes(kept, 0) && kept.min !== kept.max) return true;
  const fails = (range: Range): boolean =>
    semantics.hasPointers ? range.max < 0 : range.min === 0 && range.max === 0;
  return !intersect(kept, unmapped) && !(fails(kept) && (!semantics.hasPointers || includes(unmapped, 0)));
}

/** Beside the member that a helper keeps it in, the function has put the address in another, for its caller to use. */
function isPublished(state: State, { base, origin }: Mapping): boolean {
  return origin.length > 1 && state.cells.filter(({ value }) => baseOf(value) === base).length > 1;
}

/** Finds the local mappings that the function unmaps on some ways out, and leaves in an object on others. */
export function checkExitsAgree(frame: Frame, exits: readonly Exit[]): void {
  const unmapsOn = (exit: Exit, call: Call | undefined): boolean =>
    !!call && !exit.state.doubt && exit.state.closed.includes(call) && !exit.state.stack().some(isOwn);
  // One that may find a mapping of its caller's in the object is a cursor, and leaves one there by design.
  const isCursor = frame.observations.some(
    ({ event }) => event.kind === "callers-unmap" && event.argument.kind === "cell",
  );
  const forgotten = (isCursor ? [] : exits).flatMap((exit) => {
    const returned = new Reach(exit.state, valuesOf(exit.state.variables));
    return exit.state
      .stack()
      .filter((mapping) => isOwn(mapping) && !mapping.isSettled && !returned.has(mapping.base))
      .filter((mapping) => !isPublished(exit.state, mapping))
      .filter(({ origin }) =>
        exits.some(
          (other) =>
            other.state.history !== exit.state.history &&
            unmapsOn(other, origin[0].call) &&
            !isAnnounced(frame, exit, other),
        ),
      )
      .map((mapping) => ({ ...exit, mapping }));
  });
  for (const { state, site, mapping } of forgotten) {
    reportLeak({ frame, state }, mapping, state.variable(RESULT) ? "return" : "throw", site);
  }
  for (const { state, site } of exits) {
    const stranded = state.live().filter(({ isStranded }) => isStranded);
    giveUp({ frame, state, trace: frame.at(site) }, stranded, REASONS.keptElsewhere(site));
  }
}
