/** What an exploration records, for the function's own report and for its callers. */
import type { UnmapEffect } from "../../api/effects.js";
import type { IrFunction } from "../../ir/ir.js";
import { type Detail, type Obstacle, type Reason, type Trace, lastStep } from "../report.js";
import { identify } from "../symbolic/identity.js";
import type { PathCondition } from "../symbolic/path-condition.js";
import { type Term, isFromCaller } from "../symbolic/term.js";
import { type History, type Mapping, isOwn } from "./mapping.js";

/** A check that the function cannot make by itself, and leaves to each caller. */
export type Requirement =
  /** Something was unmapped that only the caller can tell more about. */
  | { readonly kind: "callers-unmap"; readonly effect: UnmapEffect; readonly argument: Term }
  /** These bytes must lie in the page. Without a `length`, this is the offset that was unmapped. */
  | { readonly kind: "span"; readonly mapping: Mapping; readonly offset: Term; readonly length?: Term }
  | ({ readonly kind: "slots" } & Demand)
  /** `fn` is called again while it is under way, with `live` mapped in between. */
  | {
      readonly kind: "recursion";
      readonly fn: IrFunction;
      readonly args: readonly Term[];
      readonly live: readonly Mapping[];
    }
  /** The caller's address is used after the function has first waited. */
  | { readonly kind: "late-use"; readonly mapping: Mapping };

/** A need for local mapping slots. */
export interface Demand {
  readonly count: Term;
  /** The mappings that take all of them but the last. */
  readonly live: readonly Mapping[];
  /** What makes the count grow, and the value that ends it. */
  readonly growth?: { readonly by: "loop" | "recursion"; readonly bound: Term };
}

/** What a verdict is made of, besides faults. */
export type Caveat =
  | { readonly kind: "gave-up"; readonly mapping: Mapping; readonly reason: Reason }
  | { readonly kind: "assumption"; readonly mapping: Mapping; readonly message: string };

/** What bears on converting a deprecated mapping. */
export type MigrationEvent =
  | {
      readonly kind: "obstacle";
      readonly mapping: Mapping;
      readonly reason: Obstacle;
      /** The kind of mapping that it stands in the way of. */
      readonly to: "kmap" | "atomic";
    }
  /** `address` names a variable that holds the address. */
  | { readonly kind: "deprecated-unmap"; readonly mapping?: Mapping; readonly address?: string };

export type Event = Detail<Mapping> | Requirement | Caveat | MigrationEvent;

/** Why a path may never be taken. A fault on it is latent: it is no finding until a caller proves the path. */
export interface Doubt {
  readonly reason: Reason;
  /** What a caller has to make true. If there is nothing, no caller can. */
  readonly precondition: PathCondition;
}

export interface Observation {
  readonly event: Event;
  readonly trace: Trace;
  readonly history: History | undefined;
  /** A caller whose own facts contradict these never sees it. */
  readonly facts: PathCondition;
  readonly doubt: Doubt | undefined;
  /** It comes after the function has first waited. */
  readonly isLate: boolean;
  /** The offset that it rests on: it is void if a loop counter in that proves wrong. */
  readonly offset: Term | undefined;
  /**
   * Who has to mend it, where that is known: the `function` itself, whatever it was given, or its
   * `callers`, if they give it a count or a callback that does not suit it.
   */
  readonly blame: "function" | "callers" | undefined;
}

const FAULT_KINDS: ReadonlySet<string> = new Set(
  Object.keys({
    order: true,
    leak: true,
    escape: true,
    await: true,
    stale: true,
    mismatch: true,
    sleep: true,
    overrun: true,
    nesting: true,
    "highmem-address": true,
  } satisfies Record<Detail["kind"], true>),
);

export function isFault(event: Event): event is Detail<Mapping> {
  return FAULT_KINDS.has(event.kind);
}

/** A fault on a path that nothing casts doubt on. */
export function isManifest({ event, doubt }: Observation): boolean {
  return !doubt && isFault(event);
}

export function mappingIn(event: Event): Mapping | undefined {
  return "mapping" in event ? event.mapping : undefined;
}

export function mappingsIn(event: Event): readonly Mapping[] {
  if ("live" in event) return event.live;
  const mapping = mappingIn(event);
  return [...(mapping ? [mapping] : []), ...(event.kind === "order" ? [event.later] : [])];
}

/** Equal for traces with the same ends. */
export function traceKey(trace: Trace): string {
  return `${identify(trace[0].site)}-${identify(lastStep(trace).site)}`;
}

/** Equal where two paths have seen the same thing. */
export function diagnosticKey({ event, trace }: Pick<Observation, "event" | "trace">): string {
  const mapping = mappingIn(event);
  const subject = `${event.kind} ${mapping && traceKey(mapping.origin)}`;
  switch (event.kind) {
    case "slots":
      return `slots ${event.count.kind === "number" && event.count.value} ${event.growth && traceKey(trace)}`;
    case "callers-unmap":
      return `unmap ${event.effect.mapping} ${isFromCaller(event.argument) && event.argument.id} ${identify(trace[0].site)}`;
    case "obstacle":
      return `${subject} ${event.reason} ${event.to}`;
    case "assumption":
      return `${subject} ${isOwn(event.mapping) && identify(trace[0].site)} ${isOwn(event.mapping) && event.message}`;
    case "gave-up":
      return `${subject} ${event.reason.kind} ${event.reason.kind === "suspected" && identify(trace[0].site)}`;
    case "deprecated-unmap":
      return `${subject} ${identify(trace[0].site)} ${event.address}`;
    case "span":
      return `${subject} ${traceKey(trace)} ${event.length?.id}`;
    case "recursion":
      return `${subject} ${traceKey(trace)} ${event.live.length}`;
    default:
      return `${subject} ${traceKey(trace)}`;
  }
}

/** Whether a caller can settle the doubt. */
export function isUpToCaller(doubt: Doubt | undefined): boolean {
  return (
    !!doubt && doubt.precondition.length > 0 && doubt.precondition.every(({ term }) => isFromCaller(term))
  );
}
