/**
 * A call of a function that is under way is taken to leave all mappings as they are. Once the function has
 * been explored, that is checked against its outcomes: if it holds for them, it holds at every depth.
 */
import type { IrFunction } from "../../ir/ir.js";
import { checkSlots } from "../checkers/nesting.js";
import { REASONS } from "../reasons.js";
import type { Invocation } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import { giveUp } from "../state/give-up.js";
import { type Mapping, changed, isOwn } from "../state/mapping.js";
import { RESULT, type State } from "../state/state.js";
import { add, factorOf, linearOf, subtract } from "../symbolic/linear.js";
import { ONE, ZERO, number, unknown } from "../symbolic/make.js";
import { rangeOf, resolve } from "../symbolic/path-condition.js";
import { between } from "../symbolic/range.js";
import { type Term, hasRole } from "../symbolic/term.js";

/** How many more levels there can be, if a parameter counts them up from 0 to a limit, or down to one. */
function levelsLeft({ frame, state }: Invocation, args: readonly Term[]): Term | undefined {
  const counts = frame.fn.parameters.flatMap((id, position) => {
    const given = frame.entry.plainValues.get(id);
    const { constant: step, parts } = linearOf(args[position] ?? ZERO);
    // On this path the parameter has its default value. The one on which it does not tells the limit.
    if (given && parts.length === 0 && step !== 0 && resolve(given, state.facts) === ZERO) return ONE;
    const depth = parts.length === 1 && parts[0]?.factor === 1 ? parts[0].atom : undefined;
    if (!depth || step === 0 || (depth !== given && !hasRole(depth, "merged"))) return [];
    if (step < 0) return state.facts.some(({ term }) => factorOf(depth, term) !== 0) ? depth : [];
    state.suppose(depth, between(0, Infinity));
    const {
      max,
      except: [excluded],
    } = rangeOf(depth, state.facts);
    const limit = Number.isFinite(max)
      ? number(max + 1)
      : excluded === undefined
        ? limitOf(state, depth)
        : number(excluded);
    return limit ? subtract(limit, depth) : [];
  });
  return counts[0];
}

/** The `n` of a fact `depth < n` or `depth != n`. */
function limitOf({ facts }: State, depth: Term): Term | undefined {
  const fact = facts.find(({ term }) => term.kind === "sum" && Math.abs(factorOf(depth, term)) === 1);
  return fact && add(depth, fact.term, -factorOf(depth, fact.term));
}

/** `fn` is called with `args` while it is under way. `below` are the local mappings of the callees in between. */
export function checkRecursion(
  at: Invocation,
  fn: IrFunction,
  args: readonly Term[],
  below: readonly Mapping[],
): void {
  const { frame, state, trace } = at;
  const own = state.stack().filter(isOwn);
  const live = [...own, ...below];
  frame.observe(state, trace, { kind: "recursion", fn, args, live: fn === frame.fn ? [] : live });
  if (fn !== frame.fn || live.length === 0) return;
  // It is the map call of the next level that finds no slot.
  const deeper: Invocation = { ...at, state: state.clone(), trace: [...trace, ...(own[0]?.origin ?? [])] };
  const levels = levelsLeft(deeper, args) ?? unknown();
  const count = add(add(ZERO, levels, live.length), number(below.length));
  const nextLevel = own.map((mapping) => changed(mapping, { origin: [...trace, ...mapping.origin] }));
  checkSlots(deeper, { count, live: [...below, ...nextLevel], growth: { by: "recursion", bound: levels } });
}

export function mayThrowItself({ blocks }: IrFunction): boolean {
  return blocks.some(({ terminator }) => terminator.kind === "throw" && terminator.site !== undefined);
}

/** Gives up on what the recursive calls were wrongly taken to leave alone, and gives the reason if there is any. */
export function checkRecursionAssumption(
  frame: Frame,
  outcomes: readonly State[],
): ReturnType<typeof REASONS.recursion> | undefined {
  const { fn, entry } = frame;
  const call = frame.observations.find(({ event }) => event.kind === "recursion" && event.fn === fn);
  if (!call) return undefined;
  const reason = REASONS.recursion(call.trace[0].site, fn.name);
  const isNeutral = ({ mappings, preemption }: State): boolean =>
    preemption.length === entry.state.preemption.length &&
    mappings.filter((mapping) => !isOwn(mapping) || !mapping.release).length ===
      entry.state.mappings.length &&
    entry.state.mappings.every(({ base, release }) =>
      mappings.some((now) => now.base === base && !now.release === !release),
    );
  if (outcomes.every(isNeutral)) {
    if (!mayThrowItself(fn) && outcomes.some((state) => !state.variable(RESULT)) && frame.mapCalls.size > 0)
      frame.incomplete ??= reason;
    return undefined;
  }
  frame.incomplete ??= reason;
  for (const state of outcomes) giveUp({ frame, state, trace: call.trace }, state.mappings, reason, "settle");
  return reason;
}
