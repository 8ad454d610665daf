import type { Site } from "../base/site.js";
import type { Mapper } from "../mapping/mapping.js";
import type { Journal } from "./journal.js";

/** One entry of a {@link Trace}. Times are in microseconds. */
interface TraceEvent {
  /** `X` is a slice, `i` an instant, and `M` names or orders a track. */
  readonly ph: "X" | "i" | "M";
  readonly name: string;
  readonly cat?: string;
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
  readonly dur?: number;
  readonly args: Readonly<Record<string, string | number>>;
}

/** A machine's history in the Trace Event format. Saved as JSON, it opens in Perfetto. */
export interface Trace {
  readonly traceEvents: readonly TraceEvent[];
}

/** A thread of the trace. Its slices must nest. */
interface Track {
  readonly tid: number;
  /** The ends of the slices around the newest one, outermost first. */
  readonly openUntil: number[];
}

const pid = 1;

/** Gives each task a track, and more below it for the slices that overlap without nesting, as `kmap`s may. */
class Tracks {
  readonly #byTask = new Map<Mapper, Track[]>();
  #count = 0;

  first(task: Mapper): Track {
    return this.#byTask.get(task)?.[0] ?? this.#add(task);
  }

  /** Takes slices in the order of their starts. */
  place(task: Mapper, start: number, end: number): Track {
    const fits = ({ openUntil }: Track): boolean => {
      while ((openUntil.at(-1) ?? Infinity) <= start) openUntil.pop();
      return end <= (openUntil.at(-1) ?? Infinity);
    };
    const track = this.#byTask.get(task)?.find(fits) ?? this.#add(task);
    track.openUntil.push(end);
    return track;
  }

  labels(): TraceEvent[] {
    return [...this.#byTask]
      .sort(([a], [b]) => a.id - b.id)
      .flatMap(([task, tracks]) => tracks.map(({ tid }) => ({ tid, name: task.name })))
      .flatMap(({ tid, name }, sort_index) => [
        metadata("thread_name", tid, { name }),
        metadata("thread_sort_index", tid, { sort_index }),
      ]);
  }

  #add(task: Mapper): Track {
    // Perfetto takes the thread whose id is the process's for the main one.
    const track = { tid: pid + this.#count++, openUntil: [] };
    if (!this.#byTask.get(task)?.push(track)) this.#byTask.set(task, [track]);
    return track;
  }
}

/** @internal */
export function toTrace({ steps, spans, now }: Journal, machineName: string): Trace {
  const tracks = new Tracks();
  const instants = steps.map(({ task, time, kind, text, site }): TraceEvent => {
    return { ph: "i", name: text, cat: kind, pid, tid: tracks.first(task).tid, ts: time, args: at(site) };
  });
  const slices = spans.map(({ task, start, end = now, kind, text, site }): TraceEvent => {
    const { tid } = tracks.place(task, start, end);
    return { ph: "X", name: text, cat: kind, pid, tid, ts: start, dur: end - start, args: at(site) };
  });
  const labels = [metadata("process_name", pid, { name: machineName }), ...tracks.labels()];
  return { traceEvents: [...labels, ...[...instants, ...slices].sort((a, b) => a.ts - b.ts)] };
}

function metadata(name: string, tid: number, args: TraceEvent["args"]): TraceEvent {
  return { ph: "M", name, pid, tid, ts: 0, args };
}

function at(site: Site | undefined): TraceEvent["args"] {
  return site ? { at: site.toString() } : {};
}
