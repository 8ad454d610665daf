/** Code and data that go to another context. */
import { isStacked } from "../../api/effects.js";
import { CROSS_CALL } from "../../api/kernel.js";
import { checkSharing } from "../checkers/escape.js";
import { REASONS } from "../reasons.js";
import type { Invocation, Outcome } from "../state/context.js";
import { giveUp, implicate } from "../state/give-up.js";
import { areSiblings, isOwn } from "../state/mapping.js";
import { Reach, isGlobal, mappingsReachedBy } from "../state/reach.js";
import { unknown } from "../symbolic/make.js";
import { notePendingUses } from "./apply.js";
import { type Activation, CallingContext } from "./calling-context.js";
import { relay } from "./relay.js";
import type { Resumable } from "./summary.js";
import { Translation } from "./translation.js";

/** A call such as `schedule_work` or `setTimeout`: its callbacks run later, and its data goes with them. */
export function* handOff(invocation: Invocation, isInterrupt: boolean): Resumable<Outcome[]> {
  const { frame, state, args, call } = invocation;
  // A helper mostly asks other CPUs to flush their caches at the address, which uses no mapping.
  if (CROSS_CALL.test(call.callee.name)) {
    const callers = mappingsReachedBy(state, args).filter((mapping) => !isOwn(mapping));
    giveUp(invocation, callers, REASONS.crossCall(call.site), "settle");
  }
  checkSharing(
    invocation,
    args.filter((argument) => argument.kind !== "closure"),
    "hand-off",
  );

  const hasGlobals = state.mappings.length > 0 && state.cells.some(({ place }) => isGlobal(place));
  for (const callback of args) {
    if (callback.kind !== "closure" || callback.head.kind === "api") continue;
    const { head: target, operands: captures } = callback;
    // A C function that is registered like this is checked as an entry point, by itself.
    const matters = isInterrupt || hasGlobals || captures.length > 0 || !frame.semantics.hasPointers;
    const fn = matters ? target.body() : undefined;
    if (!fn) continue;
    const unknowns = fn.parameters.map(() => unknown());
    yield* runElsewhere(invocation, { fn, captures, receiver: undefined, args: unknowns, isInterrupt });
  }
  return [{ state, result: unknown() }];
}

/** Explores a function as another context would run it, where every use of a local address is an escape. */
export function* runElsewhere(
  invocation: Invocation,
  activation: Pick<Activation, "fn" | "captures" | "receiver" | "args" | "isInterrupt">,
): Resumable<void> {
  const { frame, state, call } = invocation;
  const { fn, captures, receiver, args } = activation;
  const given = [...captures, ...args, ...(receiver ? [receiver] : [])];

  const { pass } = frame.entry;
  const context = new CallingContext(state, { ...activation, context: "other", pass, mayMap: true });
  const summary = yield context.entry;
  frame.noteCallee(fn, summary?.work);
  if (!summary || summary.skipped) {
    return giveUp(invocation, mappingsReachedBy(state, given), REASONS.handedToTask(call.site));
  }

  relay(invocation, context, summary, ({ event }) =>
    event.kind === "escape" && !event.handOff ? { ...event, handOff: call.site } : event,
  );
  notePendingUses(invocation, new Translation(invocation, context), summary);
  for (const passed of summary.entry.state.mappings) {
    const original = context.originalOf(passed);
    const hasEscaped = summary.observations.some(
      ({ event }) => event.kind === "escape" && areSiblings(event.mapping, passed),
    );
    const mayBeUnmapped = summary.outcomes.some(
      (outcome) => outcome.mappingAt(passed.base)?.release !== passed.release,
    );
    if (original && hasEscaped) implicate(invocation, [original], "settle");
    else if (original && mayBeUnmapped && !isStacked(passed.kind))
      giveUp(invocation, [original], REASONS.handedToTask(call.site));
  }
  // The other context may set a flag at any time.
  for (const { place, value } of new Reach(state, given).cells) {
    if (value.kind === "number" || value.kind === "null") state.put(place, unknown());
  }
}
