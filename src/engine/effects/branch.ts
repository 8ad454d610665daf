/** Taking a branch. */
import type { BlockId, Expression, Terminator } from "../../ir/ir.js";
import type { Frame } from "../paths/frame.js";
import { outcomeAtPile, skipsUnmappingLoop } from "../paths/piles.js";
import type { State } from "../paths/state.js";
import { type Facts, assume, assumeTruth } from "../values/facts.js";
import { exactly } from "../values/range.js";
import { type Term, isCounter, operandsIf, someLocalSymbol } from "../values/term.js";
import { evaluate } from "./evaluate.js";

type Branch = Extract<Terminator, { kind: "branch" }>;

/** A counting loop ends when its index reaches the bound, not somewhere past it: `i == n` then holds. */
function onReachingBound(
  { graph }: Frame,
  state: State,
  condition: Expression,
  value: Term,
): Facts | undefined {
  const excess = operandsIf(value, "at-most-zero")?.[0];
  if (!excess || condition.kind !== "binary") return undefined;
  const isIndex = (operand: Expression): boolean => {
    const index = operand.kind === "variable" && graph.isStepped(operand.id) && state.variable(operand.id);
    return !!index && (index.kind === "number" || someLocalSymbol(index, isCounter));
  };
  return [condition.left, condition.right].some(isIndex)
    ? assume(state.facts, excess, exactly(1))
    : undefined;
}

/** Sends `state` on by each way that its facts allow. */
export function takeBranch(
  frame: Frame,
  state: State,
  from: BlockId,
  { condition, whenTrue, whenFalse, site }: Branch,
  goTo: (block: BlockId, state: State) => void,
): void {
  const value = evaluate(frame, state, condition);
  const atBound = frame.graph.loopHeads.has(from)
    ? onReachingBound(frame, state, condition, value)
    : undefined;
  const ifTrue = assumeTruth(state.facts, value, true);
  const ifFalse = atBound ?? assumeTruth(state.facts, value, false);
  const follow = (taken: State, facts: Facts, outcome: boolean): void => {
    taken.learn(facts);
    if (site && condition.kind !== "number") taken.decide(site, outcome);
    goTo(outcome ? whenTrue : whenFalse, taken);
  };
  const only = ifTrue && ifFalse && outcomeAtPile(frame, state, { from, whenTrue, whenFalse }, value);
  if (ifTrue && only !== false) follow(ifFalse ? state.clone() : state, ifTrue, true);
  if (!ifFalse || only === true) return;
  if (ifTrue && skipsUnmappingLoop(frame, from, value))
    frame.abandon(state, frame.at(frame.fn.site), state.live());
  follow(state, ifFalse, false);
}

/** How far the test at the head of a loop is from its bound, where that is a number and may matter to a mapping. */
export function roundsLeft(frame: Frame, state: State, head: BlockId): number {
  const { instructions, terminator } = frame.fn.blocks[head] ?? {};
  if (terminator?.kind !== "branch" || instructions?.length !== 0) return Infinity;
  const isInArray = state.cells.some(
    ({ place, value }) => place.index.kind === "number" && state.mappingAt(value),
  );
  if (!isInArray && !frame.graph.mayMapInLoop(head)) return Infinity;
  const { condition } = terminator;
  const isComparison = condition.kind === "binary" && ["<", "<=", "!="].includes(condition.operator);
  const distance = evaluate(frame, state, isComparison ? { ...condition, operator: "-" } : condition);
  return distance.kind === "number" && condition.kind !== "number" ? Math.abs(distance.value) : Infinity;
}
