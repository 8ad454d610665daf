/** Explores every path through one function, merging as it goes. */
import type { Block, BlockId, Call } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import { checkExitsAgree } from "../checkers/leak.js";
import { blameUnmatched } from "../checkers/mismatch.js";
import type { Effects } from "../effects/effects.js";
import { Caller } from "../interproc/calls.js";
import { checkRecursionAssumption } from "../interproc/recursion.js";
import type { Resumable, Summary } from "../interproc/summary.js";
import { LIMITS } from "../limits.js";
import { inspectExit } from "../migration/obstacles.js";
import type { Reason } from "../report.js";
import { confirmLeaks } from "../state/cursors.js";
import { isFault } from "../state/events.js";
import type { Frame } from "../state/frame.js";
import { isPrecise } from "../state/pass.js";
import { collectGarbage, dropDeadFacts, dropDeadVariables } from "../state/prune.js";
import type { State } from "../state/state.js";
import { NULL } from "../symbolic/make.js";
import { NO_FACTS } from "../symbolic/path-condition.js";
import { type Term, isFromCaller, mentions } from "../symbolic/term.js";
import { roundsLeft, takeBranch } from "../transfer/branch.js";
import { assign, evaluate } from "../transfer/evaluate.js";
import { execute } from "../transfer/execute.js";
import { leave } from "../transfer/exit.js";
import { normaliseAtLoopHead } from "./loop-state.js";
import { LoopHead } from "./loop.js";
import { dropUntracked, giveUpStored, merge, untrackHelpers, untrackWidest } from "./merge.js";

class BudgetExceeded extends Error {}

export class Exploration {
  private readonly caller: Caller;
  /** The states that wait at each position of the block order. */
  private readonly waiting: (State[] | undefined)[] = [];
  private readonly loops = new Map<BlockId, LoopHead>();
  private readonly exits: { state: State; site: Site; hasThrown: boolean }[] = [];
  private readonly guessed = new Set<BlockId>();
  private position = 0;
  private steps = 0;

  constructor(
    private readonly frame: Frame,
    effects: Effects,
  ) {
    this.caller = new Caller(frame, effects);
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
      const outcomes = this.outcomes();
      return this.summary(outcomes, checkRecursionAssumption(frame, outcomes));
    } catch (error) {
      if (!(error instanceof BudgetExceeded)) throw error;
      return { ...this.summary([]), skipped: error.message };
    }
  }

  private outcomes(): State[] {
    const { frame, exits } = this;
    checkExitsAgree(frame, exits);
    for (const { state } of exits) {
      collectGarbage(state);
      dropDeadFacts(state);
    }
    const merged = (hasThrown: boolean): readonly State[] =>
      merge(
        frame,
        exits.flatMap((exit) => (exit.hasThrown === hasThrown ? exit.state : [])),
        LIMITS.outcomes,
      );
    const { isAuxiliary, pass } = frame.entry;
    let outcomes = [...merged(false), ...merged(true)];
    if (isAuxiliary && outcomes.length > LIMITS.outcomesOfKeeper * pass.width) {
      for (const { state, site } of exits) giveUpStored({ frame, state, trace: frame.at(site) });
      outcomes = [...merged(false), ...merged(true)];
    }
    if (isAuxiliary && outcomes.length > LIMITS.outcomes * pass.width)
      throw new BudgetExceeded("too many outcomes");
    return outcomes;
  }

  /** `distrust` is why its faults may rest on a wrong assumption. */
  private summary(outcomes: readonly State[], distrust?: Reason): Summary {
    const { entry, mapCalls, unmapped, guards, leavesScheduler, unknownCalls, incomplete, brokenCounters } =
      this.frame;
    const observations = confirmLeaks(this.frame, blameUnmatched(this.frame.observations))
      .filter(({ offset }) => !offset || !brokenCounters.some((counter) => mentions(offset, counter)))
      .map((one) =>
        distrust && isFault(one.event)
          ? { ...one, doubt: { reason: distrust, precondition: NO_FACTS } }
          : one,
      );
    const questions = new Map([...this.frame.questions].filter(([answer]) => isFromCaller(answer)));
    const { steps } = this;
    const callees = new Set(this.frame.callees.keys());
    const work = [...this.frame.callees.values()].reduce((sum, more) => sum + more, steps);
    const runsUnknownCode = unknownCalls > 0;
    return {
      entry,
      outcomes,
      observations,
      mapCalls,
      unmapped,
      callees,
      guards,
      questions,
      leavesScheduler,
      mayStop: this.frame.mayStop,
      runsUnknownCode,
      steps,
      work,
      incomplete,
    };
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
    frame.block = id;
    this.spend(arrivals.length);
    if (!frame.graph.loopHeads.has(id)) return this.merged(arrivals);

    const loop = memo(this.loops, id, () => new LoopHead(frame, id));
    if (frame.entry.pass.isSampling && loop.propertyStates > LIMITS.propertyStates) return [];
    if (!frame.entry.pass.isSampling && loop.isCrowded) untrackWidest(frame, arrivals);
    for (const state of arrivals) {
      dropUntracked(frame, state);
      normaliseAtLoopHead(frame, state, id, loop);
    }
    return loop.admit(arrivals, (state) =>
      frame.graph.mayMapInLoop(id) ||
      state.cells.some(({ place, value }) => place.index.kind === "number" && state.mappingAt(value))
        ? roundsLeft(frame, state, id)
        : Infinity,
    );
  }

  private spend(steps: number): void {
    const { entry, graph } = this.frame;
    const { fixed, perBlock } = entry.isAuxiliary ? LIMITS.auxiliarySteps : LIMITS.steps;
    const limit = fixed + perBlock * graph.order.length;
    // Half way, the function's own map calls get what is left.
    if (this.steps <= limit / 2 && this.steps + steps > limit / 2 && !isPrecise(entry))
      untrackHelpers(this.frame);
    if ((this.steps += steps) > limit) throw new BudgetExceeded(`more than ${limit} steps on its paths`);
  }

  private merged(states: readonly State[]): readonly State[] {
    if (states.length <= 1) return states;
    for (const state of states) {
      dropUntracked(this.frame, state);
      // Only an unmapped address that nothing holds would keep two states from merging.
      if (state.mappings.some(({ release }) => release)) collectGarbage(state);
      if (isPrecise(this.frame.entry)) dropDeadFacts(state);
    }
    return merge(this.frame, states);
  }

  private *runBlock(id: BlockId, block: Block, states: readonly State[]): Resumable<void> {
    const { frame } = this;
    for (const instruction of block.instructions) {
      const { unknownCalls } = frame;
      if (instruction.kind === "call") states = yield* this.call(block, instruction, states);
      else for (const state of states) execute(frame, state, instruction);
      if (frame.unknownCalls > unknownCalls) this.guessThrow(block, states[0]);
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
    this.spend(returned.length + Math.floor(this.frame.overhead));
    this.frame.overhead = 0;
    return returned.length > Math.max(states.length, LIMITS.statesAfterCall)
      ? this.merged(returned)
      : returned;
  }

  /**
   * Unknown code is taken not to throw, yet a handler that only it can reach has to be checked too.
   * So each is entered once on a path that knows nothing of the mappings made so far.
   */
  private guessThrow({ handler }: Block, state: State | undefined): void {
    if (handler === undefined || !state || this.guessed.has(handler)) return;
    this.guessed.add(handler);
    this.goTo(handler, state.speculate());
  }

  private terminate(id: BlockId, block: Block, state: State): void {
    const { frame } = this;
    const { terminator } = block;
    switch (terminator.kind) {
      case "jump":
        return this.goTo(terminator.to, state);
      case "branch":
        return takeBranch(frame, state, id, terminator, (to, taken) => this.goTo(to, taken));
      case "return":
        return this.finish(
          state,
          terminator.value ? evaluate(frame, state, terminator.value) : NULL,
          terminator.site,
        );
      case "throw":
        state.exit = terminator.site ?? state.exit;
        return this.throwFrom(block, state);
      case "stop":
        frame.mayStop = true;
        return;
    }
  }

  private throwFrom({ handler }: Block, state: State): void {
    if (handler === undefined) this.finish(state);
    else this.goTo(handler, state);
  }

  private finish(state: State, result?: Term, exit?: Site): void {
    const { frame } = this;
    const site = exit ?? state.exit ?? frame.fn.site;
    leave(frame, state, result, site);
    inspectExit({ frame, state, trace: frame.at(site) });
    if (!state.isSpeculative) this.exits.push({ state, site, hasThrown: !result });
  }
}
