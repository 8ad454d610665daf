/** Makes each summary once, after those of its callees, and remembers it. */
import type { IrFunction } from "../ir/ir.js";
import { memo } from "../util/maps.js";
import { flowGraphOf } from "./cfg/flow-graph.js";
import { Effects } from "./effects/effects.js";
import type { Resumable, Summary } from "./interproc/summary.js";
import { LIMITS } from "./limits.js";
import type { EngineOptions } from "./report.js";
import { Exploration } from "./solver/exploration.js";
import { type Entry, Frame } from "./state/frame.js";

/** Steps so far: in the files of the functions that were asked about, and in helpers elsewhere. */
export interface Effort {
  own: number;
  imported: number;
}

/** An exploration that waits for the summary of a callee. */
interface Open {
  readonly entry: Entry;
  readonly work: Resumable<Summary>;
  /** The lowest open exploration that it has called back into. As in Tarjan's algorithm, that is the head of its cycle. */
  lowLink: number;
  /** The summaries in its cycle. They rest on an assumption about it, and so end with it. */
  readonly provisional: string[];
}

export class Summaries {
  readonly effort: Effort = { own: 0, imported: 0 };
  private readonly known = new Map<IrFunction, Map<string, Summary>>();
  private readonly callers = new Map<IrFunction, Set<IrFunction>>();
  private readonly effects = new Effects();

  constructor(private readonly options: EngineOptions) {}

  of(root: Entry): Summary {
    return this.known.get(root.fn)?.get(root.key) ?? this.explore(root);
  }

  /** Drops the summaries of `fn` and those that were made from them, and gives their functions. */
  invalidate(fn: IrFunction): Set<IrFunction> {
    const stale = new Set(this.known.has(fn) ? [fn] : []);
    for (const callee of stale) {
      this.known.delete(callee);
      for (const caller of this.callers.get(callee) ?? []) if (this.known.has(caller)) stale.add(caller);
    }
    return stale;
  }

  private explore(root: Entry): Summary {
    const stack: Open[] = [];
    const positions = new Map<string, number>();
    const entries = new Map<IrFunction, number[]>();
    const inCycles = new Map<string, { summary: Summary; lowLink: number }>();

    /** Answers at once, or starts the work and leaves the answer to its end. */
    const request = (entry: Entry): Summary | undefined => {
      const known = this.known.get(entry.fn)?.get(entry.key);
      if (known) return known;
      const underWay = memo(entries, entry.fn, () => []);
      const inCycle = inCycles.get(entry.key);
      const caller = stack.at(-1);
      // A TypeScript helper that takes a callback is often under way several times, and that is no recursion.
      const most =
        entry.fn.site.file.language === "typescript"
          ? LIMITS.reentries
          : 1 + Number(caller?.entry.fn === entry.fn);
      const lowLink =
        inCycle?.lowLink ?? positions.get(entry.key) ?? (underWay.length >= most ? underWay[0] : undefined);
      if (caller && lowLink !== undefined) {
        caller.lowLink = Math.min(caller.lowLink, lowLink);
        return inCycle?.summary;
      }
      const exploration = new Exploration(
        new Frame(entry, flowGraphOf(entry.fn), this.options),
        this.effects,
      );
      positions.set(entry.key, stack.length);
      underWay.push(stack.length);
      stack.push({ entry, work: exploration.run(), lowLink: stack.length, provisional: [] });
      return undefined;
    };

    const close = ({ entry, lowLink, provisional }: Open, summary: Summary): void => {
      stack.pop();
      positions.delete(entry.key);
      entries.get(entry.fn)?.pop();
      this.effort[entry.fn.site.file === root.fn.site.file ? "own" : "imported"] += summary.steps;
      for (const callee of summary.callees) memo(this.callers, callee, () => new Set()).add(entry.fn);
      const caller = stack.at(-1);
      if (caller && lowLink < stack.length) {
        caller.lowLink = Math.min(caller.lowLink, lowLink);
        caller.provisional.push(entry.key, ...provisional);
        for (const key of [entry.key, ...provisional])
          inCycles.set(key, { summary: inCycles.get(key)?.summary ?? summary, lowLink });
        memo(this.known, entry.fn, () => new Map<string, Summary>());
      } else {
        for (const key of provisional) inCycles.delete(key);
        memo(this.known, entry.fn, () => new Map<string, Summary>()).set(entry.key, summary);
      }
    };

    let answer = request(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const step = top.work.next(answer);
      if (step.done) close(top, step.value);
      answer = step.done ? step.value : request(step.value);
    }
    if (!answer) throw new Error(`no summary was made of ${root.fn.name}`);
    return answer;
  }
}
