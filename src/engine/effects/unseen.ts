/** A call whose body is not looked at. It borrows what it is given: it neither keeps nor unmaps it. */
import { DISPOSE, type Call, type Target } from "../../ir/ir.js";
import { callsOf } from "../../ir/operands.js";
import { Reach } from "../paths/reach.js";
import { State } from "../paths/state.js";
import { add } from "../values/linear.js";
import { keeping } from "../values/lists.js";
import { ZERO, atom, operation, referent, unknown } from "../values/make.js";
import { derivedFrom, mayBeAddress, possibleBases } from "../values/operators.js";
import { type Term, anchorOf } from "../values/term.js";
import { access, overwrite } from "./access.js";
import { forgetZeroes } from "./aggregates.js";
import { type Invocation, type Outcome, operandsOf } from "./deed.js";

export function callUnseen(invocation: Invocation): Outcome[] {
  const { frame, state, trail, call } = invocation;
  const operands = operandsOf(invocation);
  frame.unseenCalls++;
  if (state.mappings.length > 0) {
    for (const operand of operands) {
      access(invocation, operand);
      overwrite(state, operand);
    }
    const reach = new Reach(state, operands);
    const exposed = state
      .live()
      .filter((m) => m.kind === "atomic" || reach.has(m.base) || reach.covers(m.page));
    frame.obstruct(state, trail, "unknown-call", exposed);

    // Whether and when it calls a callback is not known.
    const unmappers = [...operands, ...reach.cells.map(({ value }) => value)].filter(
      (operand) => operand.kind === "closure" && unmapsDirectly(operand.head),
    );
    if (unmappers.length > 0) frame.abandon(state, trail, reach.mappings());
  }
  forgetOutputs(invocation);

  const mayThrow = frame.options.assumeCallsThrow && frame.semantics.hasExceptionsAndPromises;
  const thrown = mayThrow && state.live().length > 0 ? [{ state: state.clone() }] : [];
  const source = { name: call.callee.name, operands };
  const result = mayDerive(invocation)
    ? derivedFrom(operands)
    : (answerTo(invocation) ??
      (isCallersCallback(invocation)
        ? operation("promise", [unknown()])
        : unknown({ source, isForeignPromise: call.givesPromise })));
  return [{ state, result }, ...thrown];
}

/** A `vmap` area usually outlives the function, in a form that some macro has packed. */
function mayDerive(invocation: Invocation): boolean {
  const { frame, state, call } = invocation;
  const mayPack = frame.semantics.hasPointers && !call.isCondition;
  const isSource = (base: Term): boolean =>
    call.mayAlias || (mayPack && state.mappingAt(base)?.kind === "vmap");
  return operandsOf(invocation).some((operand) => possibleBases(operand).some(isSource));
}

/** Whether an awaited callback leaves the scheduler is for each caller to answer. */
function isCallersCallback({ frame, call: { callee, awaitSite } }: Invocation): boolean {
  if (!awaitSite || callee.kind !== "value" || callee.value.kind !== "variable") return false;
  return frame.fn.parameters.includes(callee.value.id) && frame.entry.state.mappings.length === 0;
}

export function unmapsDirectly(target: Target): boolean {
  if (target.kind === "api") return target.effect.kind === "unmap";
  const body = target.body();
  const unmaps = ({ callee }: Call): boolean =>
    callee.name === DISPOSE || (callee.kind === "api" && unmapsDirectly(callee));
  return body !== undefined && callsOf(body).some(unmaps);
}

/**
 * A condition that asks the same question as an earlier one gets the same answer. The call that
 * first asked is free to get another each time round a loop.
 */
export function answerTo(invocation: Invocation): Term | undefined {
  const { frame, state, call } = invocation;
  const operands = operandsOf(invocation);
  const mayChange = operands.some(
    (operand) =>
      operand.kind === "closure" || (anchorOf(operand).kind === "object" && operand.kind !== "cell"),
  );
  if (!call.isCondition || mayChange || frame.graph.isLoopCondition(call)) return undefined;

  const answer = operation("answer", [atom("named", call.callee.name), ...operands]);
  if (!frame.askers.has(answer)) frame.askers.set(answer, call);
  if (frame.askers.get(answer) === call) {
    state.facts = keeping(state.facts, ({ term }) => term !== answer);
  }
  return answer;
}

/**
 * The callee may have written through its arguments. While a mapping is live, fields are left alone:
 * a flag beside an address usually says whether there is something to unmap.
 */
export function forgetOutputs(invocation: Invocation): void {
  const { frame, state } = invocation;
  const operands = operandsOf(invocation);
  if (frame.semantics.hasPointers) forgetZeroes(state, operands);
  for (const operand of operands) {
    if (operand.kind === "closure") {
      for (const capture of operand.operands) if (capture.kind === "object") forgetContent(state, capture);
    } else if (frame.semantics.hasPointers) forgetContent(state, operand);
  }
  if (state.cells.length === 0 || state.live().length > 0) return;
  for (const { place, value } of new Reach(state, operands).cells) {
    const isScalar = value.kind === "number" || value.kind === "null" || mayBeAddress(value);
    if (isScalar) state.put(place, unknown());
  }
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
