/** Calls a function of the program: by its summary where that is needed, and else by its effect summary. */
import type { FunctionRef, IrFunction } from "../../ir/ir.js";
import { definitionsOf } from "../../ir/operands.js";
import { isAtomic } from "../checkers/sleep.js";
import type { Effects } from "../effects/effects.js";
import { REASONS } from "../reasons.js";
import type { Reason } from "../report.js";
import { type Invocation, type Outcome, operandsOf } from "../state/context.js";
import { type Event, type Observation, isFault } from "../state/events.js";
import { giveUp } from "../state/give-up.js";
import type { Mapping } from "../state/mapping.js";
import { CHEAP, NARROW, type Pass, WIDE, isPrecise } from "../state/pass.js";
import { mappingsReachedBy } from "../state/reach.js";
import { operation, unknown } from "../symbolic/make.js";
import type { Term } from "../symbolic/term.js";
import { ask, callUnknown } from "../transfer/unknown-call.js";
import { affectsCaller } from "./affects.js";
import { outcomesOf } from "./apply.js";
import { CallingContext } from "./calling-context.js";
import { weighOutcomes } from "./doubts.js";
import { guardsOf } from "./guards.js";
import { runElsewhere } from "./hand-off.js";
import { checkRecursion, mayThrowItself } from "./recursion.js";
import { relay } from "./relay.js";
import { resultsOf } from "./results.js";
import { Risks } from "./risks.js";
import type { Resumable, Summary } from "./summary.js";
import { Translation } from "./translation.js";
import { callUnseen, repeatsFor } from "./unseen.js";

/** Under a mapping, any TypeScript function may throw or await. */
function needsSummary(invocation: Invocation, captures: readonly Term[]): boolean {
  const { frame, state, call } = invocation;
  const isGivenCode = [...operandsOf(invocation), ...captures].some(({ kind }) => kind === "closure");
  const isResultWanted =
    isPrecise(frame.entry) && call.result !== undefined && frame.graph.isHeeded(call.result);
  return state.mappings.length > 0 || isAtomic(frame, state) || isGivenCode || isResultWanted;
}

/** Whether a closer look at the callee can tell its caller more about mappings. */
function gainsByPrecision({ frame }: Invocation, cheap: Summary): boolean {
  const { state, watched, isAuxiliary } = cheap.entry;
  if (frame.semantics.hasExceptionsAndPromises || watched.length > 0) return true;
  const isPredicate = isAuxiliary && state.mappings.length === 0 && !isAtomic(frame, state);
  const unmaps = cheap.outcomes.some((outcome) => outcome.live().length !== state.live().length);
  const mayMatter = ({ event }: Observation): boolean => isFault(event) || event.kind === "callers-unmap";
  return isPredicate || unmaps || cheap.observations.some(mayMatter) || affectsCaller(cheap);
}

/** Until its promise is awaited, an async callee's waits hold up nobody. It runs up to the first at once. */
function unlessWait({ event, trace, isLate }: Observation): Event | undefined {
  return event.kind === "await" || (event.kind === "sleep" && (isLate || !trace.at(-1)?.call))
    ? undefined
    : event;
}

/** One call of one function of the program, on one path. */
export class FunctionCall {
  /** Only a C function has an effect summary that is exact enough to go by. */
  private risks: Risks | undefined;

  constructor(
    private readonly effects: Effects,
    private readonly target: FunctionRef,
    private readonly captures: readonly Term[],
  ) {}

  *run(invocation: Invocation): Resumable<Outcome[]> {
    const { effects, target } = this;
    const { frame, state, call } = invocation;
    const risks = (this.risks = frame.semantics.hasPointers
      ? new Risks(effects, invocation, target)
      : undefined);
    const isWanted = target.mayReachApi() || (risks?.needSummary ?? needsSummary(invocation, this.captures));
    const isExposed = risks ? risks.concernsMappings : state.mappings.length > 0;
    if (!isWanted && !isExposed)
      return callUnknown(this.withCaptures(invocation), target, repeatsFor(invocation, effects));
    const definitions = definitionsOf(target);
    if (definitions.length === 0) return callUnseen(this.withCaptures(invocation), effects, target);
    const args = risks?.settleRest() ?? invocation.args;
    if (!isWanted) return callUnknown({ ...invocation, args }, target, repeatsFor(invocation, effects));

    const outcomes: Outcome[] = [];
    for (const definition of definitions) {
      const own = { ...invocation, args, state: definitions.length > 1 ? state.clone() : state };
      if (definition.kind !== "unreadable") outcomes.push(...(yield* this.enter(own, definition)));
      else outcomes.push(...this.giveUp(own, REASONS.unreadable(call.site, target.name, definition.cause)));
    }
    return outcomes;
  }

  private withCaptures(invocation: Invocation): Invocation {
    return this.captures.length > 0
      ? { ...invocation, args: [...invocation.args, ...this.captures] }
      : invocation;
  }

  private *enter(invocation: Invocation, fn: IrFunction): Resumable<Outcome[]> {
    const { frame, state, call, receiver, args } = invocation;
    const { target, captures, risks } = this;
    if (fn.kind === "async" && call.isDetached) {
      yield* runElsewhere(invocation, { fn, captures, receiver, args, isInterrupt: false });
      return [{ state, result: unknown() }];
    }
    if (fn.kind === "generator") {
      giveUp(
        invocation,
        mappingsReachedBy(state, operandsOf(this.withCaptures(invocation))),
        REASONS.generator(call.site),
      );
      return callUnknown(this.withCaptures(invocation), target, () => false);
    }

    const contextFor = (pass: Pass): CallingContext =>
      new CallingContext(state, {
        fn,
        captures,
        receiver,
        args,
        context: "same",
        isInterrupt: frame.entry.isInterrupt,
        pass,
        mayMap: target.mayReachApi(),
        risks,
      });
    const { pass } = frame.entry;
    let context = contextFor(CHEAP);
    let summary = yield context.entry;
    if (summary && !summary.skipped && isPrecise(frame.entry) && gainsByPrecision(invocation, summary)) {
      const precise = contextFor(pass === WIDE ? NARROW : pass);
      const closer = yield precise.entry;
      // A sample of the callee's paths has no place for those that the cheap summary has made up.
      if (!closer?.skipped || pass.isSampling) [context, summary] = [precise, closer];
    }
    frame.noteCallee(fn, summary?.work);
    // A callback that a helper runs is called by the function that gave it.
    for (const inner of summary?.callees ?? []) if (inner.captures.length > 0) frame.noteCallee(inner);
    if (!summary) return this.recur(invocation, context);
    return summary.skipped
      ? this.giveUp(invocation, REASONS.tooManyPaths(call.site, fn.name))
      : this.apply(invocation, context, summary);
  }

  /** The callee bears on the mappings, and no summary of it can be had. */
  private giveUp(invocation: Invocation, reason: Reason): Outcome[] {
    const { state } = invocation;
    if (this.risks) this.risks.giveUpOn(invocation, reason);
    else {
      giveUp(invocation, mappingsReachedBy(state, operandsOf(this.withCaptures(invocation))), reason);
      giveUp(invocation, state.live(), reason, "follow");
    }
    return this.unexplored(invocation);
  }

  private unexplored(invocation: Invocation): Outcome[] {
    const { frame, call } = invocation;
    const mayAlias = call.mayAlias ?? !frame.semantics.hasPointers;
    return callUnknown(
      { ...this.withCaptures(invocation), call: { ...call, mayAlias } },
      this.target,
      () => false,
    );
  }

  private recur(invocation: Invocation, { entry: { fn, key } }: CallingContext): Outcome[] {
    const { frame, state, call, args } = invocation;
    checkRecursion(invocation, fn, args, []);
    // What is assumed of the call is checked only for the context that is under way.
    if (key !== frame.entry.key) this.risks?.giveUpOn(invocation, REASONS.recursion(call.site, fn.name));
    const thrown = mayThrowItself(fn) ? [{ state: state.clone() }] : [];
    const promised = ({ state, result }: Outcome): Outcome => ({
      state,
      result: result && fn.kind === "async" ? operation("promise", [result]) : result,
    });
    return [...this.unexplored(invocation).map(promised), ...thrown];
  }

  private apply(invocation: Invocation, context: CallingContext, summary: Summary): Outcome[] {
    const { frame, state, call } = invocation;
    const { entry, outcomes, observations, incomplete } = summary;
    const repeats = repeatsFor(invocation, this.effects);
    for (const [answer, { target }] of summary.questions) {
      ask(invocation, new Translation(invocation, context).term(answer), { call, target }, repeats);
    }
    const isPending = entry.fn.kind === "async" && !call.awaitSite;
    relay(invocation, context, summary, isPending ? unlessWait : undefined);
    if (summary.runsUnknownCode) frame.unknownCalls++;
    if (!isPending) frame.leavesScheduler ||= summary.leavesScheduler;
    for (const guard of guardsOf(summary)) frame.guards.add(guard);
    frame.overhead += outcomes.length / 2 + observations.length / 8;

    frame.mayStop ||= summary.mayStop;
    if (outcomes.length === 0 && !summary.mayStop)
      giveUp(invocation, state.live(), REASONS.neverReturns(call.site), "follow");
    const applied = outcomesOf(invocation, context, summary);
    if (incomplete) {
      const isTouched = ({ base }: Mapping): boolean => !context.frame.some((other) => other.base === base);
      for (const { state: after } of applied)
        giveUp({ ...invocation, state: after }, after.mappings.filter(isTouched), incomplete, "follow");
      giveUp(invocation, state.live(this.risks ? "atomic" : undefined), incomplete, "follow");
    }
    return resultsOf(
      invocation,
      summary,
      weighOutcomes(invocation, summary, applied),
      { call, target: this.target },
      repeats,
    );
  }
}
