import type { IrFunction } from "../../ir/ir.js";
import { memo } from "../../util/maps.js";
import { FlowGraph } from "../paths/flow-graph.js";
import { type Entry, Frame, type Observation, areSameSight, isBystander, isFault } from "../paths/frame.js";
import { CHEAP, PRECISE, SAMPLING } from "../paths/pass.js";
import type { EngineOptions } from "../report.js";
import { Budget, type Effort } from "./budget.js";
import { Exploration } from "./exploration.js";
import { Guards } from "./guards.js";
import { plainEntry } from "./projection.js";
import { type Resumable, type Summary, skippedSummary } from "./summary.js";

function faultsIn({ observations }: Summary): Observation[] {
  return observations.filter(({ event }) => isFault(event));
}

function isAmong(fault: Observation, others: readonly Observation[]): boolean {
  return others.some((other) => areSameSight(fault, other));
}

/** A path that was never merged has the better notes. */
function withWitnesses(summary: Summary, sampled: readonly Observation[]): Summary {
  const faults = faultsIn(summary);
  const others = summary.observations.filter(({ event }) => !isFault(event));
  return {
    ...summary,
    observations: [...sampled.filter((fault) => isAmong(fault, faults)), ...others],
  };
}

/** Computes summaries on demand, and remembers them. */
export class Summaries {
  readonly effort: Effort = { own: 0, imported: 0 };
  private readonly known = new Map<string, Summary>();
  private readonly standalones = new Map<IrFunction, Summary>();
  private readonly graphs = new Map<IrFunction, FlowGraph>();
  private readonly guards = new Guards();

  constructor(private readonly options: EngineOptions) {}

  /** What a function does by itself. A fault counts only if it survives a closer look. */
  standalone(fn: IrFunction): Summary {
    return memo(this.standalones, fn, () => this.confirmed(fn));
  }

  private confirmed(fn: IrFunction): Summary {
    let summary = this.of(plainEntry(fn, CHEAP));
    if (faultsIn(summary).length === 0) return summary;
    const sampled = faultsIn(this.of(plainEntry(fn, SAMPLING)));

    for (const pass of PRECISE) {
      if (faultsIn(summary).every((fault) => isAmong(fault, sampled))) return withWitnesses(summary, sampled);
      const closer = this.of(plainEntry(fn, pass));
      // What is confirmed stands, though the rest stays open.
      if (closer.skipped) return { ...withWitnesses(summary, sampled), skipped: closer.skipped };
      summary = closer;
    }
    return summary;
  }

  private of(root: Entry): Summary {
    return memo(this.known, root.key, () => this.explore(root));
  }

  private frameFor(entry: Entry): Frame {
    const graph = memo(this.graphs, entry.fn, () => new FlowGraph(entry.fn));
    return new Frame(entry, graph, this.options);
  }

  private explore(root: Entry): Summary {
    const budget = new Budget(root, this.effort);
    const open: { entry: Entry; work: Resumable<Summary> }[] = [];
    const openKeys = new Set<string>();
    const depths = new Map<IrFunction, number>();
    const tooLarge = new Map<IrFunction, Summary>();
    const depthOf = ({ fn }: Entry): number => depths.get(fn) ?? 0;

    /** Answers at once, or starts the work and leaves the answer to its end. */
    const request = (entry: Entry): Summary | undefined => {
      const known = this.known.get(entry.key) ?? tooLarge.get(entry.fn);
      // Recursion is followed just deep enough to see it run out of slots.
      if (known || openKeys.has(entry.key) || depthOf(entry) > this.options.maxNesting + 1) return known;
      budget.meet(entry.fn);
      open.push({ entry, work: new Exploration(this.frameFor(entry), budget, this.guards).run() });
      openKeys.add(entry.key);
      depths.set(entry.fn, depthOf(entry) + 1);
      return undefined;
    };

    let answer = request(root);
    for (let top = open.at(-1); top && !budget.isSpent; top = open.at(-1)) {
      const { entry, work } = top;
      const step = work.next(answer);
      answer = step.done ? step.value : request(step.value);
      if (!step.done) continue;
      if (entry === root) return step.value;
      this.known.set(entry.key, step.value);
      if (step.value.skipped && !isBystander(entry)) tooLarge.set(entry.fn, step.value);
      open.pop();
      openKeys.delete(entry.key);
      depths.set(entry.fn, depthOf(entry) - 1);
    }
    return skippedSummary(root, "too many paths through it and its callees");
  }
}
