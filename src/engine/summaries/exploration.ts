/** Explores every path through one function, merging as it goes. */
import type { Block, BlockId, Call, Expression, Instruction, Terminator } from "../../ir/ir.js";
import { copy } from "../effects/aggregates.js";
import { assign, evaluate, storeAt } from "../effects/evaluate.js";
import { leak, leave } from "../effects/exit.js";
import { suspend } from "../effects/scheduling.js";
import { blameUnmatched } from "../effects/unidentified.js";
import { LIMITS } from "../limits.js";
import { type Entry, Frame } from "../paths/frame.js";
import { LoopHead } from "../paths/loop.js";
import { BudgetExceeded, merge } from "../paths/merge.js";
import {
  boundLoopState,
  dropTangled,
  lostMappings,
  outcomeAtPile,
  skipsUnmappingLoop,
} from "../paths/piles.js";
import { isPrecise } from "../paths/pass.js";
import { mappingsReachedBy } from "../paths/reach.js";
import { renumberMappings } from "../paths/renumber.js";
import type { State } from "../paths/state.js";
import { collectGarbage, dropDeadFacts, dropDeadVariables } from "../paths/tidy.js";
import type { EngineOptions } from "../report.js";
import { type Facts, assume, assumeTruth } from "../values/facts.js";
import { exactly } from "../values/range.js";
import { type Term, NULL, mentions, operandsIf, someSymbol } from "../values/term.js";
import { type Budget, stepsFor } from "./budget.js";
import { Caller } from "./calls.js";
import type { Guards } from "./guards.js";
import { type Resumable, type Summary, skippedSummary } from "./summary.js";

export class Exploration {
  private readonly frame: Frame;
  private readonly caller: Caller;
  /** The states that wait at each position of the block order. */
  private readonly waiting: (State[] | undefined)[] = [];
  private readonly loops = new Map<BlockId, LoopHead>();
  private readonly returned: State[] = [];
  private readonly thrown: State[] = [];
  private readonly guessed = new Set<BlockId>();
  private position = 0;
  private steps = 0;

  constructor(
    entry: Entry,
    options: EngineOptions,
    private readonly budget: Budget,
    guards: Guards,
  ) {
    this.frame = new Frame(entry, options);
    this.caller = new Caller(this.frame, budget, guards);
  }

  *run(): Resumable<Summary> {
    const { frame } = this;
    const { entry, fn, graph } = frame;
    try {
      this.goTo(0, entry.state.clone());
      while (this.position < graph.order.length) {
        const position = this.position++;
        const id = graph.order[position] ?? 0;
        const [arrivals, block] = [this.waiting[position], fn.blocks[id]];
        this.waiting[position] = undefined;
        if (arrivals && block) yield* this.runBlock(id, block, this.gather(id, arrivals));
      }
      const outcomes = [...merge(frame, this.returned), ...merge(frame, this.thrown)];
      const observations = blameUnmatched(frame.observations).filter(
        ({ offset }) => !offset || !frame.brokenCounters.some((counter) => mentions(offset, counter)),
      );
      const { leavesScheduler, unseenCalls, overflows } = frame;
      return { entry, outcomes, observations, overflows, leavesScheduler, runsUnseenCode: unseenCalls > 0 };
    } catch (error) {
      if (!(error instanceof BudgetExceeded)) throw error;
      return skippedSummary(entry, error.message);
    }
  }

  private goTo(block: BlockId, state: State): void {
    const position = this.frame.graph.positionOf(block);
    dropDeadVariables(this.frame, state, block);
    (this.waiting[position] ??= []).push(state);
    this.position = Math.min(this.position, position);
  }

  /** The states to run a block with, from those that have arrived at it. */
  private gather(id: BlockId, arrivals: readonly State[]): readonly State[] {
    const { frame } = this;
    this.spend(arrivals.length);
    for (const state of arrivals) dropTangled(frame, state);
    if (!frame.graph.loopHeads.has(id)) return this.merged(arrivals);

    const loop = this.loops.get(id) ?? new LoopHead(frame);
    this.loops.set(id, loop);
    for (const state of arrivals) {
      for (const mapping of lostMappings(state)) leak(frame, state, mapping, "lost");
      boundLoopState(frame, state, loop.shapes);
      collectGarbage(state);
      dropDeadFacts(state);
      renumberMappings(state);
    }
    return loop.admit(arrivals, (state) => this.roundsLeft(id, state));
  }

  /** How far the test at the head of a loop is from its bound, where that is a number. */
  private roundsLeft(head: BlockId, state: State): number {
    const { instructions, terminator } = this.frame.fn.blocks[head] ?? {};
    if (terminator?.kind !== "branch" || instructions?.length !== 0) return Infinity;
    const isInArray = [...state.cells.values()].some(
      ({ place, value }) => place.index.kind === "number" && state.mappingAt(value),
    );
    if (!isInArray && !this.frame.graph.mayMapInLoop(head)) return Infinity;
    const { condition } = terminator;
    const isComparison = condition.kind === "binary" && ["<", "<=", "!="].includes(condition.operator);
    const distance = evaluate(this.frame, state, isComparison ? { ...condition, operator: "-" } : condition);
    return distance.kind === "number" && condition.kind !== "number" ? Math.abs(distance.value) : Infinity;
  }

  private spend(steps: number): void {
    const { entry, graph } = this.frame;
    const limit = stepsFor(graph.order.length);
    if ((this.steps += steps) > limit) throw new BudgetExceeded(`more than ${limit} steps on its paths`);
    this.budget.spend(entry, steps);
  }

  private merged(states: readonly State[]): readonly State[] {
    if (states.length <= 1) return states;
    for (const state of states) {
      // Only an unmapped address that nothing holds would keep two states from merging.
      if (state.mappings.some(({ release }) => release)) collectGarbage(state);
      if (isPrecise(this.frame.entry)) dropDeadFacts(state);
    }
    return merge(this.frame, states);
  }

  private *runBlock(id: BlockId, block: Block, states: readonly State[]): Resumable<void> {
    for (const instruction of block.instructions) {
      const { unseenCalls } = this.frame;
      if (instruction.kind === "call") states = yield* this.call(block, instruction, states);
      else for (const state of states) this.execute(state, instruction);
      if (this.frame.unseenCalls > unseenCalls) this.guessThrow(block, states[0]);
    }
    for (const state of states) this.terminate(id, block, state);
  }

  /** Gives the states in which the call returns. */
  private *call(block: Block, call: Call, states: readonly State[]): Resumable<readonly State[]> {
    const returned: State[] = [];
    for (const before of states) {
      for (const { state, result } of yield* this.caller.call(before, call)) {
        if (!result) {
          state.exit = call.site;
          this.throwFrom(block, state);
          continue;
        }
        if (call.result !== undefined) assign(this.frame, state, call.result, result);
        returned.push(state);
      }
    }
    this.spend(returned.length);
    return returned.length > Math.max(states.length, LIMITS.statesAfterCall)
      ? this.merged(returned)
      : returned;
  }

  /**
   * Unseen code is taken not to throw, yet a handler that only it can reach has to be checked too.
   * So each is entered once on a path that knows nothing of the mappings made so far.
   */
  private guessThrow({ handler }: Block, state: State | undefined): void {
    if (handler === undefined || !state || this.guessed.has(handler)) return;
    this.guessed.add(handler);
    const guess = state.clone();
    this.goTo(
      handler,
      Object.assign(guess, { mappings: [], retired: [], preemption: [], isSpeculative: true }),
    );
  }

  private execute(state: State, instruction: Exclude<Instruction, { kind: "call" }>): void {
    const { frame } = this;
    const valueOf = (expression: Expression): Term => evaluate(frame, state, expression);
    switch (instruction.kind) {
      case "assign":
        return assign(frame, state, instruction.variable, valueOf(instruction.value));
      case "store":
        return storeAt(frame, state, instruction.place, instruction.value, instruction.site);
      case "copy":
        return copy(
          { frame, state, trail: frame.at(instruction.site) },
          valueOf(instruction.to),
          valueOf(instruction.from),
        );
      case "await": {
        const awaited = instruction.value && valueOf(instruction.value);
        const value = suspend({ frame, state, trail: frame.at(instruction.site) }, awaited);
        if (instruction.result !== undefined) assign(frame, state, instruction.result, value);
        return;
      }
      case "leave":
        state.exit = instruction.site;
        return;
      case "abandon": {
        const mappings = mappingsReachedBy(state, instruction.values.map(valueOf));
        return frame.abandon(state, frame.at(frame.fn.site), mappings);
      }
    }
  }

  private terminate(id: BlockId, block: Block, state: State): void {
    const { frame } = this;
    const { terminator } = block;
    switch (terminator.kind) {
      case "jump":
        return this.goTo(terminator.to, state);
      case "branch":
        return this.branch(id, terminator, state);
      case "return": {
        const result = terminator.value ? evaluate(frame, state, terminator.value) : NULL;
        return this.finish(this.returned, state, result, terminator);
      }
      case "throw":
        state.exit = terminator.site ?? state.exit;
        return this.throwFrom(block, state);
      case "stop":
        return;
    }
  }

  private throwFrom({ handler }: Block, state: State): void {
    if (handler === undefined) this.finish(this.thrown, state, undefined, {});
    else this.goTo(handler, state);
  }

  private finish(
    outcomes: State[],
    state: State,
    result: Term | undefined,
    { site }: Pick<Branch, "site">,
  ): void {
    const { frame } = this;
    leave(frame, state, result, site ?? state.exit ?? frame.fn.site);
    if (!state.isSpeculative || frame.entry.state.isSpeculative) outcomes.push(state);
  }

  private branch(from: BlockId, { condition, whenTrue, whenFalse, site }: Branch, state: State): void {
    const { frame } = this;
    const value = evaluate(frame, state, condition);
    const ifTrue = assumeTruth(state.facts, value, true);
    const ifFalse =
      this.onReachingBound(from, condition, value, state) ?? assumeTruth(state.facts, value, false);
    const follow = (taken: State, facts: Facts, outcome: boolean): void => {
      taken.learn(facts);
      if (site && condition.kind !== "number") taken.decide(site, outcome);
      this.goTo(outcome ? whenTrue : whenFalse, taken);
    };
    const only = ifTrue && ifFalse && outcomeAtPile(frame, state, { from, whenTrue, whenFalse }, value);
    if (ifTrue && only !== false) follow(ifFalse ? state.clone() : state, ifTrue, true);
    if (!ifFalse || only === true) return;
    if (ifTrue && skipsUnmappingLoop(frame, from, value))
      frame.abandon(state, frame.at(frame.fn.site), state.live());
    follow(state, ifFalse, false);
  }

  /** A counting loop ends when its index reaches the bound, not somewhere past it: `i == n` then holds. */
  private onReachingBound(
    block: BlockId,
    condition: Expression,
    value: Term,
    state: State,
  ): Facts | undefined {
    const { frame } = this;
    const excess = operandsIf(value, "at-most-zero")?.[0];
    if (!excess || condition.kind !== "binary" || !frame.graph.loopHeads.has(block)) return undefined;
    const isIndex = (operand: Expression): boolean => {
      const index =
        operand.kind === "variable" && frame.graph.isStepped(operand.id) && state.variables.get(operand.id);
      return !!index && (index.kind === "number" || someSymbol(index, ({ role }) => role === "counter"));
    };
    return [condition.left, condition.right].some(isIndex)
      ? assume(state.facts, excess, exactly(1))
      : undefined;
  }
}

type Branch = Extract<Terminator, { kind: "branch" }>;
