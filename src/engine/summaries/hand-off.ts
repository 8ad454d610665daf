/** Code and data that go to another context. */
import { isStacked } from "../../api/effects.js";
import type { Invocation, Outcome } from "../effects/deed.js";
import { share } from "../effects/memory.js";
import { Reach, isGlobal, mappingsReachedBy } from "../paths/reach.js";
import { unknown } from "../values/make.js";
import type { Activation } from "./activation.js";
import { relay } from "./apply.js";
import { Projection } from "./projection.js";
import type { Resumable } from "./summary.js";
import { Translation } from "./translation.js";

/** A call such as `schedule_work` or `setTimeout`: its callbacks run later, and its data goes with them. */
export function* handOff(invocation: Invocation, isInterrupt: boolean): Resumable<Outcome[]> {
  const { state, args } = invocation;
  const data = args.filter((argument) => argument.kind !== "closure");
  share(invocation, data, "hand-off");

  const hasGlobals = state.cells.some(({ place }) => isGlobal(place));
  for (const callback of args) {
    if (callback.kind !== "closure" || callback.head.kind === "api") continue;
    const { head: target, operands: captures } = callback;
    const fn = isInterrupt || hasGlobals || captures.length > 0 ? target.body() : undefined;
    if (!fn) continue;
    const unknowns = fn.parameters.map(() => unknown());
    yield* runElsewhere(invocation, { fn, captures, receiver: undefined, args: unknowns, isInterrupt });
  }
  return [{ state, result: unknown() }];
}

/** Explores a function as another context would run it, where every use of a local address is an escape. */
export function* runElsewhere(
  invocation: Invocation,
  activation: Omit<Activation, "context" | "pass" | "allowance" | "guards" | "isGeneral">,
): Resumable<void> {
  const { frame, state, trail, call } = invocation;
  const { captures, receiver, args } = activation;
  const given = [...captures, ...args, ...(receiver ? [receiver] : [])];
  frame.obstruct(state, trail, "shared", mappingsReachedBy(state, given));

  const { pass, allowance } = frame.entry;
  const projection = new Projection(state, {
    ...activation,
    context: "other",
    pass,
    allowance,
    guards: () => new Set(),
    isGeneral: false,
  });
  const summary = yield projection.entry;
  if (!summary || summary.skipped) return frame.abandon(state, trail, mappingsReachedBy(state, given));

  relay(invocation, projection, summary, (event) =>
    event.kind === "escape" && !event.handOff ? { ...event, handOff: call.site } : event,
  );
  const translation = new Translation(invocation, projection, state.clone());
  for (const passed of summary.entry.state.mappings) {
    const original = translation.original(passed);
    const hasEscaped = summary.observations.some(
      ({ event }) => event.kind === "escape" && event.mapping.base === passed.base,
    );
    const mayBeUnmapped = summary.outcomes.some((outcome) => outcome.mappingAt(passed.base) !== passed);
    if (original && hasEscaped) state.update(original, { isExcused: true });
    else if (original && mayBeUnmapped && !isStacked(passed.kind)) frame.abandon(state, trail, [original]);
  }
  // The other context may set a flag at any time.
  for (const { place, value } of new Reach(state, given).cells) {
    if (value.kind === "number" || value.kind === "null") state.put(place, unknown());
  }
}
