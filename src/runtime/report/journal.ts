import type { Site } from "../base/site.js";
import type { MappingObserver } from "../mapping/address-space.js";
import type { Mapper, Mapping } from "../mapping/mapping.js";

/** Something that a task did, or that happened to it. */
export interface Step {
  readonly task: Mapper;
  readonly time: number;
  /** A `disturbance` is the doing of `explore` or a seed. A `failure` is a violation or an uncaught error. */
  readonly kind: "call" | "disturbance" | "failure";
  readonly text: string;
  readonly site: Site | undefined;
  /** What a `failure` was. */
  readonly error?: unknown;
}

/** A stretch of a task's time. */
export interface Span {
  readonly task: Mapper;
  readonly start: number;
  /** Absent while it lasts. */
  end: number | undefined;
  readonly kind: "mapping" | "lock" | "sleep" | "interrupt";
  readonly text: string;
  readonly site: Site | undefined;
}

/**
 * What happened on a machine, in order. Times are virtual microseconds. Running takes no virtual time, so each
 * entry adds a microsecond, which gives every span a length.
 */
export class Journal implements MappingObserver {
  readonly steps: Step[] = [];
  readonly spans: Span[] = [];
  readonly #open = new Map<object, Span>();
  #entries = 0;

  constructor(private readonly clock: { readonly now: number }) {}

  get now(): number {
    return this.clock.now + this.#entries;
  }

  note(task: Mapper, kind: "call" | "disturbance", text: string, site?: Site): void {
    this.steps.push({ task, time: this.#tick(), kind, text, site });
  }

  noteFailure(task: Mapper, error: unknown, text: string, site?: Site): void {
    this.steps.push({ task, time: this.#tick(), kind: "failure", text, site, error });
  }

  /** Opens a span, which lasts until `close` is given the same `subject`. */
  open(subject: object, task: Mapper, kind: Span["kind"], text: string, site?: Site): void {
    const span: Span = { task, start: this.#tick(), end: undefined, kind, text, site };
    this.spans.push(span);
    this.#open.set(subject, span);
  }

  close(subject: object): void {
    const span = this.#open.get(subject);
    if (span) span.end = this.#tick();
    this.#open.delete(subject);
  }

  onMap(mapping: Mapping): void {
    const { context, mappedBy, label, mappedAt } = mapping;
    this.open(mapping, context.task, "mapping", `${mappedBy} ${label}`, mappedAt);
  }

  onUnmap(mapping: Mapping): void {
    this.close(mapping);
  }

  #tick(): number {
    return this.clock.now + this.#entries++;
  }
}
