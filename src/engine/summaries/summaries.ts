import type { IrFunction } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import { type Entry, isBystander, isFault } from "../paths/frame.js";
import type { EngineOptions } from "../report.js";
import { Exploration } from "./exploration.js";
import { plainEntry } from "./projection.js";
import type { Demand, Resumable, Summary } from "./summary.js";

/** Computes summaries on demand, and remembers them. */
export class Summaries implements Demand {
  private readonly known = new Map<string, Summary>();
  private readonly contexts = new Map<IrFunction, number>();

  private bystanderSteps = 0;

  constructor(private readonly options: EngineOptions) {}

  isInHighDemand(fn: IrFunction): boolean {
    return (this.contexts.get(fn) ?? 0) > LIMITS.contextsPerFunction;
  }

  grantBystander(steps: number): boolean {
    return (this.bystanderSteps += steps) <= LIMITS.bystanders.stepsPerCall;
  }

  /**
   * What a function does by itself. Merging all paths of one shape is cheap and shows most functions
   * to be clean, but it can invent a path. So a fault counts only if a precise pass finds it too.
   */
  standalone(fn: IrFunction): Summary {
    const cheap = this.of(plainEntry(fn, false));
    if (!cheap.observations.some(({ event }) => isFault(event))) return cheap;
    const precise = this.of(plainEntry(fn, true));
    return precise.skipped ? cheap : precise;
  }

  private of(root: Entry): Summary {
    const open: { entry: Entry; work: Resumable<Summary> }[] = [];
    const openKeys = new Set<string>();
    const depths = new Map<IrFunction, number>();
    const count = (counts: Map<IrFunction, number>, { fn }: Entry, change: number): void =>
      void counts.set(fn, (counts.get(fn) ?? 0) + change);

    /** Answers at once, or starts the work and leaves the answer to its end. */
    const request = (entry: Entry): Summary | undefined => {
      const known = this.known.get(entry.key);
      // Recursion is followed just deep enough to see it run out of slots.
      const isRecursive =
        openKeys.has(entry.key) || (depths.get(entry.fn) ?? 0) > this.options.maxNesting + 1;
      if (known || isRecursive) return known;
      open.push({ entry, work: new Exploration(entry, this.options, this).run() });
      openKeys.add(entry.key);
      count(depths, entry, 1);
      count(this.contexts, entry, 1);
      return undefined;
    };

    let answer = request(root);
    for (let top = open.at(-1); top; top = open.at(-1)) {
      const step = top.work.next(answer);
      if (step.done) {
        this.known.set(top.entry.key, (answer = step.value));
        open.pop();
        openKeys.delete(top.entry.key);
        count(depths, top.entry, -1);
      } else {
        if (!isBystander(top.entry)) this.bystanderSteps = 0;
        answer = request(step.value);
      }
    }
    if (!answer) throw new Error(`no summary was computed for ${root.fn.name}`);
    return answer;
  }
}
