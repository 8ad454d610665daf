/** A call whose body is not looked at. It borrows what it is given: it neither keeps nor unmaps it. */
import { DISPOSE, type Target } from "../../ir/ir.js";
import { Reach } from "../paths/reach.js";
import { keepFacts } from "../values/facts.js";
import { add } from "../values/linear.js";
import { derivedFrom, possibleBases } from "../values/operators.js";
import { type Term, ZERO, anchorOf, atom, cell, keysOf, operation, same, unknown } from "../values/term.js";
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
      (operand) => operand.kind === "closure" && unmapsDirectly(operand.target),
    );
    if (unmappers.length > 0) frame.abandon(state, trail, reach.mappings());
  }
  forgetOutputs(invocation);

  const mayThrow = frame.options.assumeCallsThrow && frame.semantics.hasExceptionsAndPromises;
  const thrown = mayThrow && state.live().length > 0 ? [{ state: state.clone() }] : [];
  const signature = `${call.callee.name}(${keysOf(operands)})`;
  const result = mayDerive(invocation)
    ? derivedFrom(operands)
    : (answerTo(invocation) ??
      (isCallersCallback(invocation)
        ? operation("promise", [unknown()])
        : unknown({ signature, isForeignPromise: call.givesPromise })));
  return [{ state, result }, ...thrown];
}

/** A `vmap` area usually outlives the function, in a form that some macro has packed. */
function mayDerive(invocation: Invocation): boolean {
  const { frame, state, call } = invocation;
  const mayPack = frame.semantics.hasPointers && !call.isCondition;
  return operandsOf(invocation)
    .flatMap(possibleBases)
    .some((base) => call.mayAlias || (mayPack && state.mappingAt(base)?.kind === "vmap"));
}

/** Whether an awaited callback leaves the scheduler is for each caller to answer. */
function isCallersCallback({ frame, call: { callee, awaitSite } }: Invocation): boolean {
  if (!awaitSite || callee.kind !== "value" || callee.value.kind !== "variable") return false;
  return frame.fn.parameters.includes(callee.value.id) && frame.entry.state.mappings.length === 0;
}

export function unmapsDirectly(target: Target): boolean {
  if (target.kind === "api") return target.effect.kind === "unmap";
  return (target.body()?.blocks ?? []).some(({ instructions }) =>
    instructions.some(
      (instruction) =>
        instruction.kind === "call" &&
        (instruction.callee.name === DISPOSE ||
          (instruction.callee.kind === "api" && unmapsDirectly(instruction.callee))),
    ),
  );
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
  if (!frame.askers.has(answer.key)) frame.askers.set(answer.key, call);
  if (frame.askers.get(answer.key) === call) {
    state.facts = keepFacts(state.facts, ({ term }) => !same(term, answer));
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
  const boxes = operands.flatMap((operand) => {
    if (operand.kind === "closure") return operand.captures.filter((capture) => capture.kind === "object");
    return frame.semantics.hasPointers ? [operand] : [];
  });
  for (const box of boxes) {
    const place = cell(box, ZERO);
    const value = state.cells.get(place.key)?.value;
    const mapping = value && state.mappingAt(value);
    if (mapping && !mapping.release)
      state.cells.set(place.key, { place, value: add(mapping.base, unknown()) });
    else if (value?.kind === "object" || value?.kind === "closure") continue;
    else if (value || box.kind === "reference") state.cells.set(place.key, { place, value: unknown() });
  }
  if (state.cells.size === 0 || state.live().length > 0) return;
  for (const { place, value } of new Reach(state, operands).cells) {
    const isScalar = value.kind === "number" || value.kind === "null" || possibleBases(value).length > 0;
    if (isScalar) state.cells.set(place.key, { place, value: unknown() });
  }
}
