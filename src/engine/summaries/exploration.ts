/** Explores every path through one function, merging as it goes. */
import type { Block, BlockId, Call } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import { roundsLeft, takeBranch } from "../effects/branch.js";
import { assign, evaluate } from "../effects/evaluate.js";
import { execute } from "../effects/execute.js";
import { leak, leave } from "../effects/exit.js";
import { blameUnmatched } from "../effects/unidentified.js";
import { LIMITS } from "../limits.js";
import { Frame } from "../paths/frame.js";
import { LoopHead } from "../paths/loop.js";
import { BudgetExceeded, merge } from "../paths/merge.js";
import { isPrecise } from "../paths/pass.js";
import { boundLoopState, dropTangled, lostMappings } from "../paths/piles.js";
import { renumberMappings } from "../paths/renumber.js";
import type { State } from "../paths/state.js";
import { collectGarbage, dropDeadFacts, dropDeadVariables } from "../paths/tidy.js";
import { NULL } from "../values/make.js";
import { type Term, mentions } from "../values/term.js";
import { type Budget, stepsFor } from "./budget.js";
import { Caller } from "./calls.js";
import type { Guards } from "./guards.js";
import { type Resumable, type Summary, skippedSummary } from "./summary.js";

export class Exploration {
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
    private readonly frame: Frame,
    private readonly budget: Budget,
    guards: Guards,
  ) {
    this.caller = new Caller(frame, budget, guards);
  }

  *run(): Resumable<Summary> {
    const { frame } = this;
    const { entry, fn, graph } = frame;
    try {
      this.goTo(0, entry.state.clone());
      while (this.position < graph.order.length) {
        const position = this.position++;
        const id = graph.order[position] ?? 0;
        const arrivals = this.waiting[position];
        const block = fn.blocks[id];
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
    const others = this.waiting[position];
    if (others) others.push(state);
    else this.waiting[position] = [state];
    this.position = Math.min(this.position, position);
  }

  /** The states to run a block with, from those that have arrived at it. */
  private gather(id: BlockId, arrivals: readonly State[]): readonly State[] {
    const { frame } = this;
    this.spend(arrivals.length);
    for (const state of arrivals) dropTangled(frame, state);
    if (!frame.graph.loopHeads.has(id)) return this.merged(arrivals);

    const loop = memo(this.loops, id, () => new LoopHead(frame));
    for (const state of arrivals) {
      for (const mapping of lostMappings(state)) leak(frame, state, mapping, "lost");
      boundLoopState(frame, state, loop.shapes);
      collectGarbage(state);
      dropDeadFacts(state);
      renumberMappings(state);
    }
    return loop.admit(arrivals, (state) => roundsLeft(frame, state, id));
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
      else for (const state of states) execute(this.frame, state, instruction);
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

  private terminate(id: BlockId, block: Block, state: State): void {
    const { frame } = this;
    const { terminator } = block;
    switch (terminator.kind) {
      case "jump":
        return this.goTo(terminator.to, state);
      case "branch":
        return takeBranch(frame, state, id, terminator, (to, taken) => this.goTo(to, taken));
      case "return": {
        const result = terminator.value ? evaluate(frame, state, terminator.value) : NULL;
        return this.finish(this.returned, state, result, terminator.site);
      }
      case "throw":
        state.exit = terminator.site ?? state.exit;
        return this.throwFrom(block, state);
      case "stop":
        return;
    }
  }

  private throwFrom({ handler }: Block, state: State): void {
    if (handler === undefined) this.finish(this.thrown, state);
    else this.goTo(handler, state);
  }

  private finish(outcomes: State[], state: State, result?: Term, site?: Site): void {
    const { frame } = this;
    leave(frame, state, result, site ?? state.exit ?? frame.fn.site);
    if (!state.isSpeculative || frame.entry.state.isSpeculative) outcomes.push(state);
  }
}
