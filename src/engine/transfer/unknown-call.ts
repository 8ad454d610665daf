/** A call whose body is not explored. It borrows what it is given: it neither keeps nor unmaps it. */
import type { FunctionRef } from "../../ir/ir.js";
import { checkAccess } from "../checkers/use.js";
import { type Invocation, type Outcome, operandsOf } from "../state/context.js";
import type { Question } from "../state/frame.js";
import { Reach } from "../state/reach.js";
import type { State } from "../state/state.js";
import { add } from "../symbolic/linear.js";
import { keeping } from "../symbolic/lists.js";
import { OTHERS, ZERO, atom, cell, operation, referent, unknown } from "../symbolic/make.js";
import { derivedFrom, mayBeAddress } from "../symbolic/operators.js";
import { factAbout } from "../symbolic/path-condition.js";
import { type Term, anchorOf, mentions } from "../symbolic/term.js";
import { overwrite } from "./memory.js";

/** Says whether a function gives the same answer when it is asked the same question again. */
export type Repeats = (target: FunctionRef | undefined) => boolean;

export function callUnknown(
  invocation: Invocation,
  target: FunctionRef | undefined,
  repeats: Repeats,
): Outcome[] {
  const { frame, state, call } = invocation;
  const operands = operandsOf(invocation);
  frame.unknownCalls++;
  if (state.mappings.length > 0) {
    for (const operand of operands) {
      checkAccess(invocation, operand);
      overwrite(state, operand);
    }
  }
  forgetOutputs(invocation);

  const mayThrow = frame.options.assumeCallsThrow && frame.semantics.hasExceptionsAndPromises;
  const thrown = mayThrow && state.live().length > 0 ? [{ state: state.clone() }] : [];
  return [{ state, result: resultOf(invocation, { call, target }, repeats) }, ...thrown];
}

function resultOf(invocation: Invocation, question: Question, repeats: Repeats): Term {
  const { call } = invocation;
  const operands = operandsOf(invocation);
  if (call.mayAlias && operands.some(mayBeAddress)) return derivedFrom(operands);
  const answer = answerTo(invocation, question, repeats);
  if (answer) return answer;
  // Whether an awaited callback leaves the scheduler is for each caller to answer.
  if (call.awaitSite && callsParameter(invocation) && !invocation.frame.entry.isSpecialised) {
    return operation("promise", [unknown()]);
  }
  return unknown({ source: { name: call.callee.name, operands }, isForeignPromise: call.givesPromise });
}

export function callsParameter({ frame, call: { callee } }: Invocation): boolean {
  return (
    callee.kind === "value" &&
    callee.value.kind === "variable" &&
    frame.fn.parameters.includes(callee.value.id)
  );
}

/** A condition gets a term that stands for its question, so that one which asks again can get the same answer. */
export function answerTo(invocation: Invocation, question: Question, repeats: Repeats): Term | undefined {
  const { frame, call } = invocation;
  const operands = operandsOf(invocation);
  const mayChange = operands.some(
    (operand) =>
      operand.kind === "closure" || (anchorOf(operand).kind === "object" && operand.kind !== "cell"),
  );
  if (!call.isCondition || mayChange || frame.graph.isLoopCondition(call)) return undefined;
  const answer = operation("answer", [atom("named", call.callee.name), ...operands]);
  ask(invocation, answer, question, repeats);
  return answer;
}

/** Forgets the earlier answer, unless another place asked for it and the function is one that repeats itself. */
export function ask({ frame, state }: Invocation, answer: Term, question: Question, repeats: Repeats): void {
  const first = frame.questions.get(answer) ?? question;
  frame.questions.set(answer, first);
  if (!factAbout(state.facts, answer) || (first.call !== question.call && repeats(question.target))) return;
  state.facts = keeping(state.facts, ({ term }) => !mentions(term, answer));
}

/**
 * The callee may have written through its arguments. While a mapping is live, members are left alone: a
 * callee that is in sight has been found not to set those that matter, and one that is not is taken not to.
 */
export function forgetOutputs(invocation: Invocation): void {
  const { frame, state } = invocation;
  const operands = operandsOf(invocation);
  for (const operand of operands) {
    if (operand.kind === "closure") {
      for (const capture of operand.operands) if (capture.kind === "object") forgetContent(state, capture);
    } else if (frame.semantics.hasPointers) forgetContent(state, operand);
  }
  if (state.cells.length === 0) return;
  const { watched } = frame.entry;
  const keepsMembers = state.live().some(({ owner }) => owner !== "frame");
  for (const { place, value } of new Reach(state, operands).cells) {
    if (place.index === OTHERS) {
      if (frame.semantics.hasPointers && value === ZERO) forgetZeroes(state, place.base, watched);
    } else if (!keepsMembers && !(place.index.kind === "text" && watched.includes(place.index.name))) {
      const isScalar = value.kind === "number" || value.kind === "null" || mayBeAddress(value);
      if (isScalar) state.put(place, unknown());
    }
  }
}

/** Of the members of a zeroed structure, only those that are watched are known to be zero still. */
function forgetZeroes(state: State, holder: Term, watched: readonly string[]): void {
  for (const member of watched) {
    const place = cell(holder, atom("text", member));
    if (!state.isWritten(place)) state.put(place, ZERO);
  }
  state.put(cell(holder, OTHERS), unknown());
}

function forgetContent(state: State, box: Term): void {
  const place =
    box.kind === "reference"
      ? referent(box)
      : state.cells.find(({ place }) => place.base === box && place.index === ZERO)?.place;
  if (!place) return;
  const value = state.valueAt(place);
  const mapping = value && state.mappingAt(value);
  if (mapping && !mapping.release) state.put(place, add(mapping.base, unknown()));
  else if (value?.kind !== "object" && value?.kind !== "closure") state.put(place, unknown());
}
