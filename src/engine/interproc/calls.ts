/** Finds what a call runs, and runs it: an API function, a built-in, a function of the program, or unseen code. */
import { BUILT_IN_METHODS } from "../../api/javascript.js";
import { type Call, DISPOSE, type FunctionRef, type Target } from "../../ir/ir.js";
import { noteStartedTask } from "../checkers/use.js";
import type { Effects } from "../effects/effects.js";
import { inspectApiCall, inspectDispose } from "../migration/obstacles.js";
import { REASONS } from "../reasons.js";
import { type Invocation, type Outcome, operandsOf } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import { giveUp } from "../state/give-up.js";
import { mappingsReachedBy } from "../state/reach.js";
import { segmentsOf } from "../state/segments.js";
import type { State } from "../state/state.js";
import { NULL, atom, cell, operation, unknown } from "../symbolic/make.js";
import { equals, mayBeAddress } from "../symbolic/operators.js";
import { assumeTruth } from "../symbolic/path-condition.js";
import { type Term, isLiteral, operandsIf, traitsOf } from "../symbolic/term.js";
import { callApi } from "../transfer/api.js";
import { evaluate, evaluateEach } from "../transfer/evaluate.js";
import { read } from "../transfer/memory.js";
import { callBuiltIn, giveUpContents } from "../transfer/methods.js";
import { dispose } from "../transfer/unmap.js";
import { doubtUntestedFailure } from "./doubts.js";
import { splitNamedElement } from "./elements.js";
import { FunctionCall } from "./functions.js";
import { handOff } from "./hand-off.js";
import type { Resumable } from "./summary.js";
import { callUnseen } from "./unseen.js";

export class Caller {
  constructor(
    private readonly frame: Frame,
    private readonly effects: Effects,
  ) {}

  *call(state: State, call: Call): Resumable<Outcome[]> {
    const { frame } = this;
    const { callee } = call;
    const receiver = call.receiver && evaluate(frame, state, call.receiver);
    const args = evaluateEach(frame, state, call.arguments);
    const value = callee.kind === "value" ? evaluate(frame, state, callee.value) : undefined;
    const invocation = { frame, state, trace: frame.atCall(call), call, receiver, args };

    const cases =
      segmentsOf(state).length > 0 && mayUnmap(call)
        ? splitNamedElement(invocation, [...operandsOf(invocation), value ?? NULL])
        : undefined;
    if (cases) return yield* inEach(cases, (one) => this.call(one, call));
    if (callee.kind === "method") return yield* this.callMethod(invocation, callee.name, callee.declared);
    return yield* callee.kind === "value"
      ? this.callValue(invocation, value ?? NULL)
      : this.callTarget(invocation, callee, []);
  }

  private *callValue(invocation: Invocation, value: Term): Resumable<Outcome[]> {
    const { state, call } = invocation;
    if (value.kind === "closure") return yield* this.callTarget(invocation, value.head, value.operands);
    const choices = choicesFor(state, value);
    if (choices.length > 0)
      return yield* inEach(choices, (choice) =>
        this.callValue({ ...invocation, state: choice.state }, choice.value),
      );
    // It may be the function that undoes a mapping, come by a way that was not followed.
    giveUp(invocation, mappingsReachedBy(state, [value]), REASONS.unknownTarget(call.site));
    return callUnseen(invocation, this.effects);
  }

  private *callMethod(invocation: Invocation, name: string, declared?: FunctionRef): Resumable<Outcome[]> {
    const { state, receiver = unknown() } = invocation;
    if (!mayBeAddress(receiver)) {
      const own = read(state, cell(receiver, atom("text", name)));
      if (own.kind === "closure") return yield* this.callTarget(invocation, own.head, own.operands);
      const method = traitsOf(receiver).methods?.find(name) ?? declared;
      if (method) return yield* this.callTarget(invocation, method, []);
    }
    if (name === DISPOSE) {
      inspectDispose(invocation, receiver);
      dispose(invocation, receiver);
      return [{ state, result: operation("promise", [NULL]) }];
    }
    const builtIn = BUILT_IN_METHODS.get(name);
    const result =
      builtIn && builtIn.kind !== "defer" ? callBuiltIn(invocation, receiver, builtIn) : undefined;
    if (result) return [{ state, result }];
    // An address that is not followed has the same methods as one that is.
    if (builtIn?.kind === "access" && /U\d/.test(name)) return [{ state, result: unknown() }];

    // An array or promise may move what it holds out of sight.
    if (receiver.kind === "object" || operandsIf(receiver, "promise")) giveUpContents(invocation, [receiver]);
    return builtIn?.kind === "defer"
      ? yield* handOff(invocation, false)
      : callUnseen(invocation, this.effects);
  }

  private *callTarget(
    invocation: Invocation,
    target: Target,
    captures: readonly Term[],
  ): Resumable<Outcome[]> {
    if (target.kind !== "api") return yield* new FunctionCall(this.effects, target, captures).run(invocation);
    const { effect } = target;
    inspectApiCall(invocation, effect);
    if (effect.kind === "defer") {
      const started = yield* handOff(invocation, effect.isInterrupt ?? false);
      if (!effect.isInterrupt && invocation.frame.semantics.hasExceptionsAndPromises)
        noteStartedTask(invocation);
      return started;
    }
    const outcomes = callApi(invocation, target, effect);
    doubtUntestedFailure(invocation, outcomes);
    return outcomes;
  }
}

function mayUnmap({ callee }: Call): boolean {
  if (callee.kind === "api") return callee.effect.kind === "unmap" || callee.effect.kind === "page-address";
  return callee.kind !== "method" || !BUILT_IN_METHODS.has(callee.name) || callee.declared !== undefined;
}

/** The functions of a table that `picked` may be, each with the path on which it is. */
function choicesFor(state: State, picked: Term): { state: State; value: Term }[] {
  if (picked.kind !== "cell" || isLiteral(picked.index)) return [];
  return state.cells.flatMap(({ place, value }) => {
    const isCandidate = place.base === picked.base && value.kind === "closure";
    const facts = isCandidate ? assumeTruth(state.facts, equals(picked.index, place.index), true) : undefined;
    if (!facts) return [];
    const chosen = state.clone();
    chosen.learn(facts);
    return { state: chosen, value };
  });
}

function* inEach<Case>(
  cases: readonly Case[],
  run: (one: Case) => Resumable<Outcome[]>,
): Resumable<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (const one of cases) outcomes.push(...(yield* run(one)));
  return outcomes;
}
