/** Finds what a call runs, and runs it: an API function, a built-in, a summary, or unseen code. */
import { BUILT_IN_METHODS } from "../../api/javascript.js";
import { type Call, DISPOSE, type FunctionRef, type Target } from "../../ir/ir.js";
import { callApi } from "../effects/api.js";
import { type Invocation, type Outcome, operandsOf } from "../effects/deed.js";
import { evaluate, evaluateEach } from "../effects/evaluate.js";
import { read } from "../effects/memory.js";
import { callBuiltIn, dispose } from "../effects/methods.js";
import { callUnseen } from "../effects/unseen.js";
import { LIMITS } from "../limits.js";
import type { Event, Frame } from "../paths/frame.js";
import { CHEAP } from "../paths/pass.js";
import { mappingsReachedBy } from "../paths/reach.js";
import type { State } from "../paths/state.js";
import { NULL, atom, cell, operation, unknown } from "../values/make.js";
import { mayBeAddress } from "../values/operators.js";
import { type Term, isLiteral, operandsIf, traitsOf } from "../values/term.js";
import type { Activation } from "./activation.js";
import { outcomesOf, relay } from "./apply.js";
import type { Budget } from "./budget.js";
import { applyConventions, assumeSuccess } from "./conventions.js";
import { allowanceFor, callUnentered, callUnexplored, isIrrelevant } from "./depth.js";
import type { Guards } from "./guards.js";
import { handOff, runElsewhere } from "./hand-off.js";
import { Projection } from "./projection.js";
import { resultsOf } from "./results.js";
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
    const args = evaluateEach(frame, state, call.arguments);
    const invocation = { frame, state, trail: frame.atCall(call), call, receiver, args };

    if (callee.kind === "method") return yield* this.callMethod(invocation, callee.name, callee.declared);
    if (callee.kind !== "value") return yield* this.callTarget(invocation, callee, []);
    const value = evaluate(frame, state, callee.value);
    if (value.kind === "closure") return yield* this.callTarget(invocation, value.head, value.operands);
    // It may be the function that undoes a mapping, come by a way that was not followed.
    frame.abandon(state, invocation.trail, mappingsReachedBy(state, [value, ...tableOf(value)]));
    return callUnseen(invocation);
  }

  private *callMethod(invocation: Invocation, name: string, declared?: FunctionRef): Resumable<Outcome[]> {
    const { frame, state, trail, receiver = unknown() } = invocation;
    if (!mayBeAddress(receiver)) {
      const own = read(state, cell(receiver, atom("text", name)));
      if (own.kind === "closure") return yield* this.callTarget(invocation, own.head, own.operands);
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
    const { state, call, receiver, args } = invocation;
    const given = mappingsReachedBy(state, [...operandsOf(invocation), ...captures]);
    const allowance = allowanceFor(invocation, target, given);
    const fn = allowance >= 0 ? target.body() : undefined;
    if (!fn) return callUnentered({ ...invocation, args: [...args, ...captures] }, target, given);

    if (fn.kind === "async" && call.isDetached) {
      yield* runElsewhere(invocation, { fn, captures, receiver, args, isInterrupt: false });
      return [{ state, result: unknown() }];
    }
    if (given.length === 0 && (yield* isIrrelevant(invocation, fn))) return callUnseen(invocation);
    if (fn.kind === "generator") return callUnexplored(invocation, target, given);

    const pass = given.length > 0 || target.mayReachApi() ? this.frame.entry.pass : CHEAP;
    const projection = this.project(invocation, { fn, captures, pass, allowance });
    const summary = yield projection.entry;
    if (!summary || summary.skipped) return callUnexplored(invocation, target, given);
    return this.applySummary(invocation, projection, summary);
  }

  private project(
    { state, call, receiver, args }: Invocation,
    { fn, captures, pass, allowance }: Pick<Activation, "fn" | "captures" | "pass" | "allowance">,
  ): Projection {
    const { entry } = this.frame;
    const contexts = this.contexts.get(call) ?? new Set();
    const projection = new Projection(state, {
      fn,
      captures,
      pass,
      allowance,
      receiver,
      args,
      context: "same",
      isInterrupt: entry.isInterrupt,
      guards: () => this.guards.of(fn),
      isGeneral:
        contexts.size >= LIMITS.contexts.perCall * pass.width || this.budget.isInHighDemand(entry, fn),
    });
    this.contexts.set(call, contexts.add(projection.entry.key));
    return projection;
  }

  private applySummary(invocation: Invocation, projection: Projection, summary: Summary): Outcome[] {
    const { fn } = summary.entry;
    // Until its promise is awaited, the callee's waits hold up nobody.
    const isPending = fn.kind === "async" && !invocation.call.awaitSite;
    const isWait = (event: Event): boolean => event.kind === "await" || event.kind === "sleep";
    this.budget.spend(this.frame.entry, summary.outcomes.length + (summary.observations.length >> 2));
    relay(invocation, projection, summary, (event) => (isPending && isWait(event) ? undefined : event));
    const { frame } = this;
    const overflows = summary.observations.some(({ event }) => event.kind === "nesting");
    frame.overflows.set(fn, overflows || !!frame.overflows.get(fn));
    if (summary.runsUnseenCode) frame.unseenCalls++;
    if (!isPending) frame.leavesScheduler ||= summary.leavesScheduler;

    const outcomes = applyConventions(invocation, summary, outcomesOf(invocation, projection, summary));
    return resultsOf(invocation, summary, outcomes);
  }
}

/** The object that a function was picked from, by a key that is not known. */
function tableOf(picked: Term): Term[] {
  return picked.kind === "cell" && picked.base.kind === "object" && !isLiteral(picked.index)
    ? [picked.base]
    : [];
}
