import { SEMANTICS, type Semantics } from "../../api/semantics.js";
import type { BlockId, Call, FunctionRef, IrFunction, Terminator, VariableId } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import type { FlowGraph } from "../cfg/flow-graph.js";
import { LIMITS } from "../limits.js";
import type { EngineOptions, Reason, Trace } from "../report.js";
import type { Term } from "../symbolic/term.js";
import type { Event, Observation } from "./events.js";
import { Observations } from "./observations.js";
import { type Pass, isPrecise } from "./pass.js";
import type { State } from "./state.js";

/** How a function is entered, in terms that do not depend on the caller. */
export interface Entry {
  readonly fn: IrFunction;
  /** Equal for calls that share a summary. */
  readonly key: string;
  readonly state: State;
  /** Parameters that lead to no mapping. They stay out of the state until they are assigned. */
  readonly plainValues: ReadonlyMap<VariableId, Term>;
  /** It is given a callback, a class or a global, so it may go wrong in ways that it would not by itself. */
  readonly isSpecialised: boolean;
  readonly isInterrupt: boolean;
  /** It is a handler or a task: no caller can take a local mapping from it. */
  readonly isOutermost: boolean;
  /** It never maps, and is explored only for what it does to its caller's mappings. */
  readonly isAuxiliary: boolean;
  readonly pass: Pass;
  /** Members whose values are wanted, so that code which never maps is followed if it sets one. */
  readonly watched: readonly string[];
}

/** A condition that asked a function whose body was not explored. */
export interface Question {
  readonly call: Call;
  readonly target: FunctionRef | undefined;
}

/** What all paths through one exploration of one function share. */
export class Frame {
  readonly fn: IrFunction;
  readonly semantics: Semantics;
  /** The calls that have left a mapping live. */
  readonly mapCalls = new Set<Call>();
  /** Where the mappings were made that some path has unmapped. */
  readonly unmapped = new Set<Site>();
  /** The functions whose summaries have been asked for, each with the most work that one of those was. */
  readonly callees = new Map<IrFunction, number>();
  /** The members that decide what its callees map and unmap. */
  readonly guards = new Set<string>();
  /** The map calls whose mappings a helper has unmapped from a cursor, without mapping another. */
  readonly endedCursors = new Set<Site>();
  /** Loop counters whose variables turned out not to move in step. */
  readonly brokenCounters: Term[] = [];
  /** Calls whose mappings are no longer followed, since they made too many property states. */
  readonly untracked = new Set<Call>();
  /** For each answer, the question that first got it. */
  readonly questions = new Map<Term, Question>();
  /** For each way out of a loop, the conditions on which it has been left open. */
  readonly openExits = new Map<Terminator, Term[]>();
  /** The block that is being explored. */
  block: BlockId = 0;
  /** Why some of its paths were not explored. */
  incomplete: Reason | undefined;
  /** Some path awaits something that the runtime's scheduler does not know of. */
  leavesScheduler = false;
  /** Some path ends on purpose without returning, as at `BUG()`. */
  mayStop = false;
  /** Some path sleeps where it must not, or cannot be shown not to. */
  maySleep = false;
  /** The work that applying summaries has been, in steps. */
  overhead = 0;
  /** How often code that is not seen has been run, here or in a callee. */
  unknownCalls = 0;
  private readonly observed: Observations;

  constructor(
    readonly entry: Entry,
    readonly graph: FlowGraph,
    readonly options: EngineOptions,
  ) {
    this.fn = entry.fn;
    this.observed = new Observations(isPrecise(entry) ? LIMITS.witnesses : 1);
    this.semantics = SEMANTICS[entry.fn.site.file.language];
  }

  get observations(): Observation[] {
    return this.observed.all;
  }

  noteCallee(fn: IrFunction, work = 0): void {
    this.callees.set(fn, Math.max(work, this.callees.get(fn) ?? 0));
  }

  at(site: Site): Trace {
    return [{ fn: this.fn, site }];
  }

  atCall(call: Call): Trace {
    return [{ fn: this.fn, site: call.site, call }];
  }

  observe(state: State, trace: Trace, event: Event, more: Partial<Observation> = {}): Observation {
    const { facts = state.facts, doubt = state.doubt, isLate = state.hasWaited, offset, blame } = more;
    const history = "history" in more ? more.history : state.history;
    const observation = { event, trace, history, facts, doubt, isLate, offset, blame };
    this.maySleep ||=
      (event.kind === "sleep" && !doubt) || (event.kind === "gave-up" && event.mapping.owner === "frame");
    this.observed.add(observation);
    return observation;
  }
}
