/** Taking a branch. */
import type { BlockId, Expression, Terminator } from "../../ir/ir.js";
import { callsOf } from "../../ir/operands.js";
import { checkStepBack, checkWalkToEnd } from "../checkers/cursor.js";
import { REASONS } from "../reasons.js";
import { noteAddressTest, noteCountTest } from "../state/cursors.js";
import type { Frame } from "../state/frame.js";
import { dropEmptySegments, segmentsOf } from "../state/segments.js";
import type { State } from "../state/state.js";
import { add, linearOf } from "../symbolic/linear.js";
import { keeping } from "../symbolic/lists.js";
import { ONE, number, unknown } from "../symbolic/make.js";
import { substitute } from "../symbolic/operators.js";
import { type PathCondition, NO_FACTS, assume, assumeTruth, rangeOf } from "../symbolic/path-condition.js";
import { exactly } from "../symbolic/range.js";
import {
  type Term,
  isCounter,
  mentions,
  operandsIf,
  someLocalSymbol,
  someSubterm,
} from "../symbolic/term.js";
import { evaluate } from "./evaluate.js";

type Branch = Extract<Terminator, { kind: "branch" }>;

function indexOf({ graph }: Frame, state: State, operand: Expression): Term | undefined {
  const value =
    operand.kind === "variable" && graph.isStepped(operand.id) ? state.variable(operand.id) : undefined;
  return value && (value.kind === "number" || someLocalSymbol(value, isCounter)) ? value : undefined;
}

/** A counting loop ends when its index reaches the bound, not somewhere past it: `i == n` then holds. */
function onReachingBound(
  frame: Frame,
  state: State,
  condition: Expression,
  value: Term,
): PathCondition | undefined {
  const excess = operandsIf(value, "at-most-zero")?.[0];
  if (!excess || condition.kind !== "binary") return undefined;
  const index = indexOf(frame, state, condition.left) ?? indexOf(frame, state, condition.right);
  const takesEveryValue = linearOf(excess).parts.every(
    ({ atom, factor }) => !isCounter(atom) || Math.abs(factor) === 1,
  );
  return index && takesEveryValue ? assume(state.facts, excess, exactly(1)) : undefined;
}

/** Once a loop has ended, the ends of the segments that it filled are said by its bound, not by its counter. */
function eliminateCounter(state: State, value: Term): void {
  const excess = operandsIf(value, "at-most-zero")?.[0];
  const [counter, another] = excess ? linearOf(excess).parts.filter(({ atom }) => isCounter(atom)) : [];
  if (!excess || !counter || another || segmentsOf(state).length === 0) return;
  const zero = add(excess, ONE, -1);
  const last = new Map([[counter.atom, add(counter.atom, zero, -counter.factor)]]);
  const without = (term: Term): Term => substitute(term, last);
  const { facts } = state;
  state.rewrite(without);
  state.facts = facts;
}

/** Code that is not followed may change what a loop waits for, so a way out that was open stays open. */
function reopenExit(frame: Frame, state: State, branch: Branch, value: Term): void {
  const isRead = (term: Term): boolean => term.kind === "cell" || operandsIf(term, "pure") !== undefined;
  if (!someSubterm(value, isRead)) return;
  const open = frame.openExits.get(branch) ?? [];
  const { min, max } = rangeOf(value, state.facts);
  if (open.includes(value)) state.facts = keeping(state.facts, ({ term }) => !mentions(value, term));
  else if (min !== max) frame.openExits.set(branch, [...open, value]);
}

/** A loop that holds the only unmap of a live mapping is seldom allowed to run zero times. */
function skipsUnmap(frame: Frame, state: State, head: BlockId, value: Term): boolean {
  const excess = operandsIf(value, "at-most-zero")?.[0];
  if (excess?.kind !== "sum" || excess.constant !== 1 || excess.parts.length !== 1) return false;
  if (!excess.operands.some(({ kind }) => kind === "cell" || kind === "named")) return false;
  return frame.graph.variablesUnmappedIn(head).some((id) => {
    const argument = state.variable(id);
    return (
      !!argument &&
      state.live().some((mapping) => mapping.page === argument || state.mappingAt(argument) === mapping)
    );
  });
}

/** In TypeScript a page is read by a method of its address. */
function readsPage({ fn }: Frame, block: BlockId): boolean {
  return (
    fn.blocks[block]?.instructions.some((one) => one.kind === "call" && one.callee.name.startsWith("read")) ??
    false
  );
}

function endsLoop({ graph }: Frame, from: BlockId, to: BlockId): boolean {
  return [...graph.loopHeads].some(
    (head) => graph.loopAt(head).blocks.has(from) && !graph.loopAt(head).blocks.has(to),
  );
}

/** What a predicate said of a mapped page is lost where that page is another in each round of a loop. */
function asksAgainAboutPage({ fn }: Frame, state: State, value: Term): boolean {
  const answer = operandsIf(value, "is-zero")?.[0] ?? value;
  const [question, subject] = operandsIf(answer, "pure") ?? operandsIf(answer, "answer") ?? [];
  if (question?.kind !== "named" || subject?.kind !== "symbol" || subject.name !== "merged") return false;
  if (!state.live().some(({ page }) => page === subject)) return false;
  return callsOf(fn).filter(({ callee }) => callee.name === question.name).length > 1;
}

/** Sends `state` on by each way that its facts allow. */
export function takeBranch(
  frame: Frame,
  state: State,
  from: BlockId,
  branch: Branch,
  goTo: (block: BlockId, state: State) => void,
): void {
  const { condition, whenTrue, whenFalse, site } = branch;
  const value = evaluate(frame, state, condition);
  noteAddressTest(state, value);
  const isLoopHead = frame.graph.loopHeads.has(from);
  if (frame.graph.waitsForCallee(from)) reopenExit(frame, state, branch, value);
  const atBound = isLoopHead ? onReachingBound(frame, state, condition, value) : undefined;
  const ifTrue = assumeTruth(state.facts, value, true);
  const ifFalse = atBound ?? assumeTruth(state.facts, value, false);
  const before = state.facts;
  const follow = (taken: State, facts: PathCondition, outcome: boolean): void => {
    taken.learn(facts);
    if (site && frame.semantics.hasPointers) noteCountTest(taken, before, site);
    dropEmptySegments(taken);
    if (site && condition.kind !== "number") taken.decide(site, outcome);
    const to = outcome ? whenTrue : whenFalse;
    if (taken.mappings.length > 0) {
      checkStepBack(
        frame,
        taken,
        to,
        value,
        !outcome && endsLoop(frame, from, to) && !readsPage(frame, from),
      );
      if (outcome && isLoopHead) checkWalkToEnd(frame, taken, from, condition, whenFalse);
      if (site && ifTrue && ifFalse && asksAgainAboutPage(frame, taken, value)) {
        taken.doubt ??= { reason: REASONS.forgottenAnswer(site), precondition: NO_FACTS };
      }
    }
    goTo(to, taken);
  };
  if (ifTrue) follow(ifFalse ? state.clone() : state, ifTrue, true);
  if (!ifFalse) return;
  if (atBound) eliminateCounter(state, value);
  if (ifTrue && isLoopHead && site && skipsUnmap(frame, state, from, value)) {
    state.doubt ??= {
      reason: REASONS.emptyLoop(site),
      precondition: ifFalse.filter((fact) => !state.facts.includes(fact)),
    };
  }
  follow(state, ifFalse, false);
}

function comparisonAt({ fn }: Frame, head: BlockId): Expression | undefined {
  const { terminator } = fn.blocks[head] ?? {};
  return terminator?.kind === "branch" && terminator.condition.kind !== "number"
    ? terminator.condition
    : undefined;
}

function isComparison(condition: Expression): condition is Extract<Expression, { kind: "binary" }> {
  return condition.kind === "binary" && ["<", "<=", "!="].includes(condition.operator);
}

/** How far the test at the head of a loop is from its bound, where that is a number. */
export function roundsLeft(frame: Frame, state: State, head: BlockId): number {
  const condition = frame.fn.blocks[head]?.instructions.length === 0 ? comparisonAt(frame, head) : undefined;
  if (!condition) return Infinity;
  const distance = evaluate(frame, state.clone(), distanceIn(condition));
  return distance.kind === "number" ? Math.abs(distance.value) : Infinity;
}

/** The value that a loop counts up to, or down from. */
export function boundOfLoop(frame: Frame, state: State, head: BlockId): Term {
  const condition = comparisonAt(frame, head);
  if (!condition) return unknown();
  const distance = evaluate(frame, state.clone(), distanceIn(condition));
  const { constant, parts } = linearOf(distance);
  const fixed = parts.filter(({ atom }) => !isCounter(atom));
  const isCounted = isComparison(condition) || parts.length > fixed.length;
  return isCounted ? fixed.reduce((sum, { atom }) => add(sum, atom), number(constant)) : unknown();
}

function distanceIn(condition: Expression): Expression {
  return isComparison(condition)
    ? { ...condition, operator: "-", left: condition.right, right: condition.left }
    : condition;
}
