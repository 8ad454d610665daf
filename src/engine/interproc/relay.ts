/** Passes on what a callee has observed, where this call can make it happen. */
import { changesMappings } from "../../api/effects.js";
import { checkSpan, checkUnmapOffset, isUndecidable, maySpanPages } from "../checkers/bounds.js";
import { wasReadFromMember } from "../checkers/mismatch.js";
import { checkSlots } from "../checkers/nesting.js";
import { hasAskedAbout } from "../checkers/page-address.js";
import { REASONS } from "../reasons.js";
import { type Detail, lastStep } from "../report.js";
import type { Invocation } from "../state/context.js";
import {
  type Doubt,
  type Event,
  type Observation,
  isFault,
  isUpToCaller,
  mappingsIn,
} from "../state/events.js";
import { giveUp, reportFault } from "../state/give-up.js";
import { type History, type Mapping, isOwn } from "../state/mapping.js";
import type { State } from "../state/state.js";
import { type Fact, type PathCondition, NO_FACTS, implies } from "../symbolic/path-condition.js";
import { type Term, isLiteral, operandsIf } from "../symbolic/term.js";
import { growthAt } from "../transfer/map.js";
import type { CallingContext } from "./calling-context.js";
import { restsOnMemory } from "./doubts.js";
import { checkRecursion } from "./recursion.js";
import type { Summary } from "./summary.js";
import { Translation } from "./translation.js";

/** The callee's last branch, after the caller's. */
function continued(previous: History | undefined, inside: History | undefined): History | undefined {
  return inside ? { decision: inside.decision, previous, length: (previous?.length ?? 0) + 1 } : previous;
}

/** What needs nothing from a caller is the callee's own, and is left to its report. */
function concernsCaller({ entry }: Summary, { event, doubt, blame }: Observation): boolean {
  const isInherited = !mappingsIn(event).every(isOwn);
  switch (event.kind) {
    case "span":
    case "slots":
    case "recursion":
      return true;
    // These are settled with each outcome, and the count behind a nesting fault is asked for anew.
    case "callers-unmap":
    case "late-use":
    case "nesting":
      return false;
    case "assumption":
    case "obstacle":
    case "deprecated-unmap":
      return isInherited;
    case "sleep":
      if (entry.isInterrupt || entry.state.preemption.length > 0) return true;
      break;
    case "leak":
      // A caller that gives no callback which is known does not show that one unmaps it.
      if (entry.isOutermost || blame === "callers") return true;
      break;
    default:
      break;
  }
  return isInherited || entry.isSpecialised || (isFault(event) && isUpToCaller(doubt));
}

function translateFault(translation: Translation, state: State, fault: Detail<Mapping>): Detail<Mapping> {
  if (fault.kind === "nesting") return fault;
  const mapping = fault.mapping && translation.mapping(fault.mapping);
  if (fault.kind === "order") return { ...fault, mapping, later: translation.mapping(fault.later) };
  if (fault.kind === "sleep" && fault.under === "preempt-disable")
    return { ...fault, since: fault.since ?? state.preemption.at(-1) };
  return mapping ? { ...fault, mapping } : fault;
}

/** The callee does not know what its caller has found out about a page. */
function isExcusedByCaller(state: State, fault: Detail<Mapping>): boolean {
  if (fault.kind === "highmem-address") return !!fault.mapping && hasAskedAbout(state, fault.mapping.page);
  const isOffPage = fault.kind === "overrun" || (fault.kind === "mismatch" && fault.how === "off-page");
  return isOffPage && !!fault.mapping && maySpanPages(state, fault.mapping);
}

/** `at` is the call, with the state and the trace of the place inside the callee. */
function repeat(at: Invocation, translation: Translation, event: Event, more: Partial<Observation>): void {
  const { frame, state, trace } = at;
  switch (event.kind) {
    case "span": {
      const [mapping, offset] = [translation.mapping(event.mapping), translation.term(event.offset)];
      if (event.length) return checkSpan(at, mapping, offset, translation.term(event.length));
      return checkUnmapOffset(at, mapping, offset);
    }
    case "slots": {
      const growth = event.growth
        ? { ...event.growth, bound: translation.term(event.growth.bound) }
        : growthAt(at);
      const live = event.live.map((mapping) => translation.mapping(mapping));
      return checkSlots(at, { count: translation.term(event.count), live, growth });
    }
    case "recursion": {
      const live = event.live.map((mapping) => translation.mapping(mapping));
      return checkRecursion(
        at,
        event.fn,
        event.args.map((argument) => translation.term(argument)),
        live,
      );
    }
    case "gave-up":
      return giveUp(at, translation.mappings(event.mapping), event.reason, "follow");
    case "assumption":
    case "obstacle":
    case "deprecated-unmap":
      for (const mapping of event.mapping ? translation.mappings(event.mapping) : [])
        frame.observe(state, trace, { ...event, mapping });
      return;
    case "callers-unmap":
    case "late-use":
      return;
    default: {
      const fault = translateFault(translation, state, event);
      const isWrongMember =
        fault.kind === "mismatch" &&
        fault.how === "address-for-page" &&
        at.args.some((one) => state.mappingAt(one) && wasReadFromMember(at, one));
      if (!isExcusedByCaller(state, fault))
        reportFault(at, fault, isWrongMember ? { blame: "function" } : more);
    }
  }
}

/** Whether a helper maps with `kmap`, and so sleeps, may be up to a mode in memory that this caller does not know. */
function unknownModeOf(
  { state, call }: Invocation,
  { event, trace }: Observation,
  facts: PathCondition,
): Doubt | undefined {
  const callee = lastStep(trace).call?.callee;
  if (event.kind !== "sleep" || callee?.kind !== "api" || !changesMappings(callee.effect)) return undefined;
  const precondition = facts.filter(
    (fact) => restsOnMemory(fact.term) && !implies(state.facts, fact) && !includesAllPages(fact),
  );
  return precondition.length > 0 ? { reason: REASONS.unknownSleep(call.site), precondition } : undefined;
}

/** The way through the callee may rest on flags that the caller gives by name, and whose values are not known. */
function unknownFlagsOf({ state, call }: Invocation, facts: PathCondition): Doubt | undefined {
  const isConstant = (term: Term): boolean =>
    isLiteral(term) ||
    (term.kind === "operation" &&
      term.head !== "pure" &&
      term.head !== "answer" &&
      term.operands.length > 0 &&
      term.operands.every(isConstant));
  const isOpen = (fact: Fact): boolean =>
    !!operandsIf(fact.term, "&") && isConstant(fact.term) && !implies(state.facts, fact);
  return facts.some(isOpen)
    ? { reason: REASONS.unknownConstants(call.site), precondition: NO_FACTS }
    : undefined;
}

/** That a pointer is one says nothing of a mode. */
function includesAllPages({ range }: Fact): boolean {
  return range.min === 1 && range.max === Infinity;
}

/** `adjust` may change an observation's event, or drop it. */
export function relay(
  invocation: Invocation,
  context: CallingContext,
  summary: Summary,
  adjust: (observation: Observation) => Event | undefined = ({ event }) => event,
): void {
  const { state } = invocation;
  const translation = new Translation(invocation, context);
  for (const observation of summary.observations) {
    const event = concernsCaller(summary, observation) ? adjust(observation) : undefined;
    if (
      event?.kind === "span" &&
      isUndecidable(translation.term(event.offset), event.length && translation.term(event.length))
    )
      continue;
    const facts = event && translation.facts(state.facts, observation.facts);
    if (!event || !facts) continue;
    const inside = state.clone();
    inside.facts = facts;
    inside.doubt ??= translation.doubt(observation.doubt);
    inside.doubt ??= unknownModeOf(invocation, observation, facts) ?? unknownFlagsOf(invocation, facts);
    inside.history = continued(state.history, observation.history);
    inside.hasWaited ||= observation.isLate;
    const at = { ...invocation, state: inside, trace: translation.trace(observation.trace) };
    repeat(at, translation, event, { blame: observation.blame });
  }
}
