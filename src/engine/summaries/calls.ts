/** Finds what a call runs, and runs it: an API function, a built-in, a summary, or unseen code. */
import { isStacked } from "../../api/effects.js";
import { BUILT_IN_METHODS } from "../../api/javascript.js";
import { type Call, DISPOSE, type FunctionRef, type IrFunction, type Target } from "../../ir/ir.js";
import { callApi } from "../effects/api.js";
import { type Invocation, type Outcome, operandsOf } from "../effects/deed.js";
import { evaluate } from "../effects/evaluate.js";
import { read } from "../effects/memory.js";
import { callBuiltIn, dispose } from "../effects/methods.js";
import { isAtomic } from "../effects/scheduling.js";
import { answerTo, callUnseen, unmapsDirectly } from "../effects/unseen.js";
import { LIMITS } from "../limits.js";
import { type Event, type Frame, isBystander } from "../paths/frame.js";
import { CHEAP } from "../paths/pass.js";
import { mappingsReachedBy } from "../paths/reach.js";
import type { Mapping, State } from "../paths/state.js";
import { assumeTruth } from "../values/facts.js";
import { possibleBases } from "../values/operators.js";
import {
  type Term,
  NULL,
  atom,
  cell,
  isLiteral,
  operandsIf,
  operation,
  traitsOf,
  unknown,
} from "../values/term.js";
import { affectsCaller } from "./affects.js";
import { outcomesOf, relay } from "./apply.js";
import type { Budget } from "./budget.js";
import { applyConventions, assumeSuccess } from "./conventions.js";
import type { Guards } from "./guards.js";
import { handOff, runElsewhere } from "./hand-off.js";
import { Projection, plainEntry } from "./projection.js";
import type { Resumable, Summary } from "./summary.js";

export class Caller {
  /** The summaries that each call has asked for. */
  private readonly contexts = new Map<Call, Set<string>>();

  constructor(
    private readonly frame: Frame,
    private readonly budget: Budget,
    private readonly guards: Guards,
  ) {}

  *call(state: State, call: Call): Resumable<Outcome[]> {
    const { frame } = this;
    const { callee } = call;
    const receiver = call.receiver && evaluate(frame, state, call.receiver);
    const args = call.arguments.map((argument) => evaluate(frame, state, argument));
    const invocation = { frame, state, trail: frame.atCall(call), call, receiver, args };

    if (callee.kind === "method") return yield* this.callMethod(invocation, callee.name, callee.declared);
    if (callee.kind !== "value") return yield* this.callTarget(invocation, callee, []);
    const value = evaluate(frame, state, callee.value);
    if (value.kind === "closure") return yield* this.callTarget(invocation, value.target, value.captures);
    // It may be the function that undoes a mapping, come by a way that was not followed.
    frame.abandon(state, invocation.trail, mappingsReachedBy(state, [value, ...tableOf(value)]));
    return callUnseen(invocation);
  }

  private *callMethod(invocation: Invocation, name: string, declared?: FunctionRef): Resumable<Outcome[]> {
    const { frame, state, trail, receiver = unknown() } = invocation;
    if (possibleBases(receiver).length === 0) {
      const own = read(state, cell(receiver, atom("text", name)));
      if (own.kind === "closure") return yield* this.callTarget(invocation, own.target, own.captures);
      const method = traitsOf(receiver).methods?.find(name) ?? declared;
      if (method) return yield* this.callTarget(invocation, method, []);
    }
    if (name === DISPOSE) {
      dispose(invocation, receiver);
      return [{ state, result: operation("promise", [NULL]) }];
    }
    const builtIn = BUILT_IN_METHODS.get(name);
    const result =
      builtIn && builtIn.kind !== "defer" ? callBuiltIn(invocation, receiver, builtIn) : undefined;
    if (result) return [{ state, result }];

    // An array or promise may move what it holds out of sight.
    const isContainer = receiver.kind === "object" || operandsIf(receiver, "promise");
    if (isContainer) frame.abandon(state, trail, mappingsReachedBy(state, [receiver]));
    return builtIn?.kind === "defer" ? yield* handOff(invocation, false) : callUnseen(invocation);
  }

  private *callTarget(
    invocation: Invocation,
    target: Target,
    captures: readonly Term[],
  ): Resumable<Outcome[]> {
    if (target.kind === "api") {
      const { effect } = target;
      if (effect.kind === "defer") return yield* handOff(invocation, effect.isInterrupt ?? false);
      return assumeSuccess(invocation, callApi(invocation, target, effect));
    }
    const { frame, state, trail, call, receiver, args } = invocation;
    const given = mappingsReachedBy(state, [...operandsOf(invocation), ...captures]);
    const allowance = this.allowanceFor(invocation, target, given.length > 0);
    const fn = allowance >= 0 ? target.body() : undefined;
    if (!fn) {
      if (frame.semantics.hasPointers) {
        // An area that is passed this far down is usually being stored.
        const isKept = ({ kind }: Mapping): boolean => kind === "vmap" && isBystander(frame.entry);
        frame.abandon(state, trail, target.mayReachApi() ? given : given.filter(isKept));
      }
      return callUnseen({ ...invocation, args: [...args, ...captures] });
    }

    if (fn.kind === "async" && call.isDetached) {
      yield* runElsewhere(invocation, { fn, captures, receiver, args, isInterrupt: false });
      return [{ state, result: unknown() }];
    }
    if (given.length === 0 && (yield* this.isIrrelevant(state, fn))) return callUnseen(invocation);
    if (fn.kind !== "generator") {
      const { isInterrupt } = frame.entry;
      const pass = given.length > 0 || target.mayReachApi() ? frame.entry.pass : CHEAP;
      const contexts = this.contexts.get(call) ?? new Set();
      const isGeneral =
        contexts.size >= LIMITS.contexts.perCall * pass.width || this.budget.isInHighDemand(frame.entry, fn);
      const guards = (): ReadonlySet<string> => this.guards.of(fn);
      const activation = { fn, captures, receiver, args, isInterrupt, pass, allowance, guards, isGeneral };
      const projection = new Projection(state, { ...activation, context: "same" });
      this.contexts.set(call, contexts.add(projection.entry.key));
      const summary = yield projection.entry;
      if (summary && !summary.skipped) return this.applySummary(invocation, projection, summary);
    }
    const mayUnmap = target.mayReachApi() && (fn.kind === "generator" || unmapsDirectly(target));
    frame.abandon(state, trail, mayUnmap ? given : given.filter(({ kind }) => kind === "vmap"));
    return callUnseen({ ...invocation, call: { ...call, mayAlias: true } });
  }

  /** With nothing mapped, a large C function that leaves nothing mapped is not worth exploring for each caller. */
  private *isIrrelevant(state: State, fn: IrFunction): Resumable<boolean> {
    const { frame } = this;
    const isIdle = state.live().length === 0 && !isAtomic(frame, state);
    if (!isIdle || !frame.semantics.hasPointers || fn.blocks.length <= LIMITS.smallFunction) return false;
    const alone = yield plainEntry(fn, CHEAP);
    return !!alone && !alone.skipped && !affectsCaller(alone);
  }

  /** Negative if the callee is not worth exploring. Without an address, it matters if it sleeps or throws. */
  private allowanceFor(invocation: Invocation, target: FunctionRef, getsMapping: boolean): number {
    const { frame, state } = invocation;
    const { allowance, direct, indirect } = LIMITS.bystanders;
    if (target.mayReachApi()) return allowance;
    if (frame.semantics.hasExceptionsAndPromises && (getsMapping || state.live().length > 0))
      return allowance;
    const getsAddress = operandsOf(invocation)
      .flatMap(possibleBases)
      .some((base) => isStacked(state.mappingAt(base)?.kind ?? "vmap"));
    if (getsAddress || isAtomic(frame, state)) return frame.entry.allowance - direct;
    return getsMapping ? frame.entry.allowance - indirect : -1;
  }

  private applySummary(invocation: Invocation, projection: Projection, summary: Summary): Outcome[] {
    const { fn } = summary.entry;
    // Until its promise is awaited, the callee's waits hold up nobody.
    const isPending = fn.kind === "async" && !invocation.call.awaitSite;
    const isWait = (event: Event): boolean => event.kind === "await" || event.kind === "sleep";
    this.budget.spend(this.frame.entry, summary.outcomes.length + (summary.observations.length >> 2));
    relay(invocation, projection, summary, (event) => (isPending && isWait(event) ? undefined : event));
    const { overflows } = this.frame;
    overflows.set(
      fn,
      overflows.get(fn) || summary.observations.some(({ event }) => event.kind === "nesting"),
    );
    if (summary.runsUnseenCode) this.frame.unseenCalls++;
    if (!isPending) this.frame.leavesScheduler ||= summary.leavesScheduler;

    const isForeign = isPending && summary.leavesScheduler;
    const outcomes = applyConventions(invocation, summary, outcomesOf(invocation, projection, summary)).map(
      ({ state, result }) => ({
        state,
        result: result && settle(fn, state, result, isForeign),
      }),
    );
    return changesNothing(summary) ? tieToAnswer(invocation, outcomes) : outcomes;
  }
}

/** The object that a function was picked from, by a key that is not known. */
function tableOf(picked: Term): Term[] {
  return picked.kind === "cell" && picked.base.kind === "object" && !isLiteral(picked.index)
    ? [picked.base]
    : [];
}

/** What the caller gets: for an async function, a promise of what it returned. */
function settle(fn: IrFunction, state: State, result: Term, isForeign: boolean): Term {
  if (fn.kind !== "async" || operandsIf(result, "promise") || traitsOf(result).isForeignPromise)
    return result;
  const isPlain = mappingsReachedBy(state, [result]).length === 0;
  return isForeign && isPlain ? unknown({ isForeignPromise: true }) : operation("promise", [result]);
}

function changesNothing({ entry, outcomes }: Summary): boolean {
  const isUnchanged = ({ cells, mappings }: State): boolean =>
    [...cells].every(([key, { value }]) => entry.state.cells.get(key)?.value.key === value.key) &&
    mappings.length === entry.state.mappings.length &&
    mappings.every((m) => !m.release);
  return outcomes.every(isUnchanged);
}

/** A predicate gives the same answer twice, even where its body rests on code that is not seen. */
function tieToAnswer(invocation: Invocation, outcomes: Outcome[]): Outcome[] {
  return outcomes.flatMap(({ state, result }) => {
    const answer = result && answerTo({ ...invocation, state });
    if (!answer) return { state, result };
    return [true, false].flatMap((truth) => {
      const answered = assumeTruth(state.facts, answer, truth);
      const facts = answered && assumeTruth(answered, result, truth);
      if (!facts) return [];
      const branch = state.clone();
      branch.learn(facts);
      return { state: branch, result };
    });
  });
}
