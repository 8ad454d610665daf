/** What the engine tells the rules about one function. */
import type { MappingKind } from "../api/effects.js";
import type { Call, IrFunction } from "../ir/ir.js";
import type { Site } from "../ir/source.js";

export interface EngineOptions {
  /** How many local and atomic mappings may be live at once. */
  readonly maxNesting: number;
  /** Whether a TypeScript function whose body is not visible may throw. */
  readonly assumeCallsThrow: boolean;
}

/** One step of a way into helpers: a call, or at the end whatever happened there. */
export interface Step {
  readonly fn: IrFunction;
  readonly site: Site;
  readonly call?: Call;
}

/** From the function under analysis down to the place itself. One step if no helper is involved. */
export type Trace = readonly [Step, ...Step[]];

export function lastStep(trace: Trace): Step {
  return trace.at(-1) ?? trace[0];
}

export interface MappingInfo {
  readonly kind: MappingKind;
  /** What the user calls the address: the variable or field that it was first stored in. */
  readonly name?: string;
  /** Every step is a call; the last is to the API. */
  readonly origin: Trace;
  /** Set once it has been unmapped. */
  readonly release?: Trace;
}

export interface Decision {
  /** The condition. */
  readonly site: Site;
  readonly outcome: boolean;
}

export type Mismatch =
  /** For example `kunmap_local` on what `kmap_atomic` gave. */
  | "wrong-function"
  | "page-for-address"
  | "address-for-page"
  /** `&ptr`, or the object that holds the address. */
  | "holder-for-address"
  | "off-page"
  /** Another page or address than the one that was mapped, which stays live. */
  | "other-argument"
  /** Null, or memory that no map call gave. There is no `mapping`. */
  | "never-mapped";

export type Detail<M = MappingInfo> =
  /** No `mapping`: it is the caller's. `later.release` is unset if `later` is handed to the caller. */
  | { readonly kind: "order"; readonly mapping?: M; readonly later: M }
  /** Reported at the call that mapped. `exit` is where the function is left; a `lost` one has none. */
  | {
      readonly kind: "leak";
      readonly mapping: M;
      readonly how: "return" | "throw" | "lost";
      readonly exit?: Site;
      /** The other ways out by which it has been seen to leak. */
      readonly otherExits?: readonly Site[];
    }
  /** `handOff` is the call that a `closure` was given to. */
  | {
      readonly kind: "escape";
      readonly mapping: M;
      readonly how: "global" | "hand-off" | "closure";
      readonly handOff?: Site;
    }
  | { readonly kind: "await"; readonly mapping: M }
  | { readonly kind: "stale"; readonly mapping: M; readonly how: "use" | "return" | "unmap" }
  | {
      readonly kind: "mismatch";
      readonly how: Mismatch;
      readonly mapping?: M;
      readonly offset?: number;
    }
  /** `mapping` is set for `atomic-mapping`. `since` is the call that began the atomic section. */
  | {
      readonly kind: "sleep";
      readonly under: "atomic-mapping" | "preempt-disable" | "interrupt";
      readonly mapping?: M;
      readonly since?: Site;
    }
  /** `offset` and `length` are the least that the path allows, where they are known. */
  | {
      readonly kind: "overrun";
      readonly mapping: M;
      readonly how: "past-end" | "before-start" | "folio-sized";
      readonly offset?: number;
      readonly length?: number;
    }
  /** `live` holds the mappings that already take the slots, oldest first. */
  | {
      readonly kind: "nesting";
      readonly how: "depth" | "loop" | "recursion";
      readonly live: readonly M[];
    }
  /** The page was allocated as highmem, or else is under the local `mapping`. */
  | { readonly kind: "highmem-address"; readonly allocation?: Site; readonly mapping?: M };

export type Fault = Detail & {
  /** The first step is where to report, always in the file under analysis; the rest are inside helpers. */
  readonly trace: Trace;
  /** The last few branches taken on a path that shows the fault, oldest first. */
  readonly decisions: readonly Decision[];
};

/** Why a deprecated mapping cannot simply become a local one. */
export type Obstacle =
  /** It outlives the function: returned, or stored where the caller can reach it. */
  | "handed-over"
  /** It reaches another context or a global. */
  | "shared"
  /** Its address is put in memory, where another context may find it. */
  | "stored"
  /** Work is handed to another context while it is live. */
  | "other-context"
  /** It is live across a wait, in a function that runs side by side with other code of its task. */
  | "interleaved"
  /** Its page has a second `kmap` mapping. */
  | "same-page"
  /** A CPU goes offline or online under it, and a local mapping pins the task. */
  | "pins"
  /** It is not unmapped in stack order. */
  | "order"
  /** It is live across an `await` or `yield` that the scheduler does not know of. */
  | "await"
  /** Too many would be live at once. */
  | "depth"
  | "page-address"
  /** The task waits for another context or wakes one, and the file asks somewhere for the address of a page. */
  | "looked-up"
  | "unmapped-in-helper"
  /** One of its unmaps also serves a mapping that cannot be converted with it. */
  | "shared-unmap"
  /** No variable holds an address within the page where `kunmap` is called. */
  | "no-address"
  /** Code runs under it that is out of sight, or not known to be indifferent to the kind of mapping. */
  | "unknown-call"
  | "assembly"
  /** A callee has another definition, or may have one, in some configuration or architecture. */
  | "stand-in"
  | "overridable"
  /** A lock or the like ends in the atomic section, which then goes on protecting what that did. */
  | "takes-over"
  /** Where nothing is mapped, the same code runs with preemption or page faults turned off by a call. */
  | "explicit-twin"
  | "user-copy"
  /** The atomic section uses per-CPU or global state, which may count on preemption being off. */
  | "per-cpu"
  /** It is verified only on an assumption. */
  | "assumed"
  /** It has a fault of its own, or the analysis lost sight of it. */
  | "unproven";

export interface DeprecatedMapping {
  readonly call: Call;
  /** It and the map calls that share an unmap with it. The members below are about them all. */
  readonly calls: readonly Call[];
  readonly kind: "kmap" | "atomic";
  /** On some path the end of a `using` scope unmaps it. */
  readonly endsWithScope: boolean;
  /** It is live across an `await`. */
  readonly waits: boolean;
  /** The calls that run under it. Each is an obstacle, or is known to be harmless. */
  readonly audited: readonly Site[];
  /** Its unmaps in this function. `address` names a variable that holds the address on every path there. */
  readonly unmaps: readonly { readonly call: Call; readonly address?: string }[];
  /** The first site of each kind of obstacle. Empty if the conversion is proved safe. */
  readonly obstacles: readonly { readonly reason: Obstacle; readonly site: Site }[];
}

/** What stopped the analysis of a mapping. These names are in the public report. */
export type ReasonKind =
  /** It is stored where no caller can be asked about it: in a global, or in an object from elsewhere. */
  | "kept"
  /** It goes through a construct or a call that is not followed. */
  | "unfollowed"
  /** Code that bears on it does not parse, or cannot be found. */
  | "unreadable"
  /** An unmap may or may not be its own. */
  | "ambiguous"
  /** A fault was neither confirmed nor refuted. */
  | "suspected"
  /** A bound of the analysis was reached. */
  | "limit";

/** A sentence about the user's code, and the place that it speaks of. */
export interface Remark {
  readonly message: string;
  readonly site: Site;
}

export interface Reason extends Remark {
  readonly kind: ReasonKind;
}

/** The result for one call that leaves a mapping live in its function. */
export type MappingVerdict = {
  /** The call. */
  readonly site: Site;
  /** The name called: a function of the API, or a wrapper. */
  readonly api: string;
  /** The code out of sight that the verdict rests on. */
  readonly assumes: readonly Remark[];
} & (
  { readonly verdict: "verified" | "finding" } | { readonly verdict: "unverified"; readonly reason: Reason }
);

/** What one observation says of the mapping that was made at `origin`. */
export interface Mark {
  readonly origin: Trace;
  readonly says: "finding" | Reason;
}

/** What the reports on the functions of one file need of one another. */
export interface FileContext {
  /** The functions whose summaries it rests on directly. */
  readonly callees: ReadonlySet<IrFunction>;
  /** The helpers that it may give a count or a callback that does not suit them. */
  readonly unsuited: ReadonlySet<IrFunction>;
  /** Its results if its own callers give it none such. */
  readonly ifSuited?: Pick<FunctionReport, "faults" | "verdicts">;
  /** What it has found out about mappings that live and end inside its helpers. */
  readonly inner: readonly Mark[];
  /** The map calls whose mappings it hands to its caller. */
  readonly handedOver: readonly Site[];
  /** It leaves one of them in a structure that it was given. */
  readonly keepsMapping: boolean;
  /** It unmaps what it finds in a member of such a structure. */
  readonly unmapsMember: boolean;
  /** It may return with the address of a mapping that it has ended still in such a structure. */
  readonly leavesStaleAddress: boolean;
}

export interface FunctionReport {
  readonly fn: IrFunction;
  readonly faults: readonly Fault[];
  /** Every direct call of a deprecated map function. */
  readonly deprecated: readonly DeprecatedMapping[];
  /** In the order of the source. */
  readonly verdicts: readonly MappingVerdict[];
  /** How many direct map calls it has. */
  readonly mappings: number;
  /** Whether its callers need checking, even those that have no mapping of their own. */
  readonly affectsCaller: boolean;
  readonly context: FileContext;
  /** Why it could not be analysed. */
  readonly skipped?: string;
}
