/**
 * Restates a call for the callee. It is told only the property state of what it can reach: which inputs are
 * addresses, pages or functions, and whether it may sleep. Constants and facts stay with the caller, who holds
 * them against the summary's preconditions. So the number of summaries does not grow with the number of callers.
 */
import { isStacked } from "../../api/effects.js";
import { SEMANTICS } from "../../api/semantics.js";
import type { IrFunction, VariableId } from "../../ir/ir.js";
import type { Site } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import type { Entry } from "../state/frame.js";
import { type Mapping, type Segment, changed } from "../state/mapping.js";
import type { Pass } from "../state/pass.js";
import { isStillGlobal } from "../state/reach.js";
import { areEqual, each } from "../state/segments.js";
import { State } from "../state/state.js";
import { identify } from "../symbolic/identity.js";
import { add, baseOf, linearOf, subtract } from "../symbolic/linear.js";
import {
  LENGTH,
  NULL,
  ZERO,
  cell,
  input,
  mappingBase,
  number,
  operation,
  reference,
  referent,
  unknown,
} from "../symbolic/make.js";
import { rebuild } from "../symbolic/operators.js";
import { POSITIVE } from "../symbolic/range.js";
import { type CellTerm, type Term, type Traits, isLiteral, operandsIf, traitsOf } from "../symbolic/term.js";
import { Footprint } from "./footprint.js";
import type { Risks } from "./risks.js";

export interface Activation {
  readonly fn: IrFunction;
  readonly captures: readonly Term[];
  readonly receiver: Term | undefined;
  readonly args: readonly Term[];
  /** Where the callee runs. */
  readonly context: "same" | "other";
  readonly isInterrupt: boolean;
  readonly pass: Pass;
  /** Whether it reaches the API. It could then store an address through a pointer, and has to know if that is global. */
  readonly mayMap: boolean;
  /** What the callee may act on. Without this it is told of all that it can reach. */
  readonly risks?: Pick<Risks, "mappings" | "callsBack" | "sleeps" | "watched">;
}

const inheritedOrigins = new WeakMap<IrFunction, Site[]>();

/** A callee does not know where its caller's mappings were made. A site of its own tells each apart. */
function originOf(fn: IrFunction, position: number): Site {
  return (memo(inheritedOrigins, fn, () => [])[position] ??= { ...fn.site });
}

export class CallingContext {
  readonly entry: Entry;
  /** The caller's term for each input and inherited mapping. */
  readonly originals = new Map<Term, Term>();
  /** The caller's live mappings that the callee cannot reach. */
  readonly frame: readonly Mapping[];
  private readonly inputs = new Map<Term, Term>();
  /** The caller's mappings that the callee inherits, by position. */
  private readonly inherited: Term[] = [];
  private readonly state = new State();
  private readonly footprint: Footprint;
  /** Spells out all that the callee is told. */
  private description = "";
  private isSpecialised = false;

  constructor(
    private readonly caller: State,
    private readonly activation: Activation,
  ) {
    const { fn, context, pass, risks, mayMap } = activation;
    const { watched = [], sleeps = true } = risks ?? {};
    const isAuxiliary = risks !== undefined && !mayMap;
    const isInterrupt = activation.isInterrupt && sleeps;
    const { state } = this;
    this.footprint = new Footprint(caller, risks);
    const plainValues = this.bindVariables();
    this.passCells();
    this.frame = this.passMappings();
    const isOutermost = context === "other";
    // A callee that reaches the API may end its caller's section.
    if (!isOutermost && (sleeps || mayMap)) {
      state.preemption = caller.preemption.map(() => undefined);
      state.pagefaults = caller.pagefaults;
    }
    // A task starts only once its creator waits.
    state.hasWaited = isOutermost && !isInterrupt && fn.kind !== "async";
    const setting = `${pass.name} ${isInterrupt} ${isOutermost} ${isAuxiliary} ${state.preemption.length} ${state.pagefaults} ${watched.join()}`;
    const key = `${identify(fn)} ${setting}${this.description}`;
    this.entry = {
      fn,
      key,
      state,
      plainValues,
      isSpecialised: this.isSpecialised,
      isInterrupt,
      isOutermost,
      isAuxiliary,
      pass,
      watched,
    };
  }

  /** The caller's mapping that the callee knows as `mapping`, or as the segment that it is a part of. */
  originalOf({ origin: [{ site }] }: Mapping): Mapping | undefined {
    const base = this.inherited[inheritedOrigins.get(this.activation.fn)?.indexOf(site) ?? -1];
    return base && this.caller.mappingAt(base);
  }

  private bindVariables(): Map<VariableId, Term> {
    const { fn, captures, receiver, args } = this.activation;
    const plainValues = new Map<VariableId, Term>();
    const bind = (id: VariableId, given: Term): void => {
      const value = this.translate(given);
      if (this.footprint.isStructured(given)) this.state.bind(id, value);
      else plainValues.set(id, value);
      this.description += ` ${value.id}`;
    };
    if (fn.receiver !== undefined) bind(fn.receiver, receiver ?? unknown());
    fn.parameters.forEach((id, position) => bind(id, args[position] ?? NULL));
    fn.captures.forEach((id, position) => bind(id, captures[position] ?? unknown()));
    return plainValues;
  }

  private translate(term: Term): Term {
    const known = this.inputs.get(term);
    if (known) return known;
    if (isLiteral(term)) return this.footprint.mayBeIndex(term) ? term : this.newInput(term);
    if (this.footprint.isStructured(term)) return this.translateStructure(term);
    if (
      term.fingerprint === 0 &&
      (this.activation.mayMap || this.footprint.hasAddresses) &&
      isStillGlobal(this.caller, term)
    ) {
      this.isSpecialised = true;
      return term;
    }
    const made = this.newInput(term);
    this.inputs.set(term, made);
    return made;
  }

  private translateStructure(term: Term): Term {
    const base = baseOf(term);
    if (base) {
      const made = add(this.inherit(base), this.newInput(subtract(term, base)));
      this.inputs.set(term, made);
      return made;
    }
    this.isSpecialised ||= term.kind === "closure";
    const isBase = (part: Term): boolean =>
      part.kind === "mapping" && !!operandsIf(term, "derived") && this.footprint.isStructured(part);
    return rebuild(term, (part) => (isBase(part) ? this.inherit(part) : this.translate(part)));
  }

  private inherit(base: Term): Term {
    if (!this.inherited.includes(base)) this.inherited.push(base);
    const renamed = mappingBase(0, originOf(this.activation.fn, this.inherited.indexOf(base)));
    this.originals.set(renamed, base);
    return renamed;
  }

  private newInput(original: Term): Term {
    const { methods, highmem, allocated } = traitsOf(original);
    const traits: Traits | undefined =
      methods || highmem ? { methods, highmem, allocated: highmem && allocated } : undefined;
    const made = input(this.originals.size, traits);
    this.isSpecialised ||= traits !== undefined;
    this.originals.set(made, original);
    return made;
  }

  /** Keeps an index, a length and the end of a segment in step with one another and with the arguments. */
  private translateCount(term: Term): Term {
    const [segment] = operandsIf(term, "each") ?? [];
    if (segment) return each(this.inherit(segment));
    if (term.kind === "number" || term.kind === "text") return term;
    const constant = number(linearOf(term).constant);
    const varying = subtract(term, constant);
    return this.pathTo(term) ?? add(this.pathTo(varying) ?? this.translate(varying), constant);
  }

  private translateBound(bound: Term): Term {
    const given = [...this.originals].find(
      ([, original]) => original.kind !== "null" && areEqual(this.caller, original, bound),
    );
    return given && bound !== ZERO && this.activation.args.includes(given[1])
      ? given[0]
      : this.translateCount(bound);
  }

  /** The callee's way to a value, if it has one. */
  private pathTo(term: Term): Term | undefined {
    const known = this.inputs.get(term);
    if (known || term.kind === "global") return known ?? term;
    if (term.kind === "reference") {
      const place = this.placeFor(referent(term));
      return place && reference(place);
    }
    if (term.kind === "operation" && (term.head === "pure" || term.head === "same-page")) {
      const operands = term.operands.flatMap((operand) =>
        isLiteral(operand) ? operand : (this.pathTo(operand) ?? []),
      );
      return operands.length === term.operands.length ? operation(term.head, operands) : undefined;
    }
    return term.kind === "cell" && !this.caller.isWritten(term) ? this.placeFor(term) : undefined;
  }

  private placeFor(place: CellTerm): CellTerm | undefined {
    const pointer = this.inputs.get(reference(place));
    if (pointer) return cell(pointer, ZERO);
    const base = this.pathTo(place.base);
    return base && cell(base, this.translateCount(place.index));
  }

  private passCells(): void {
    const ends = this.caller.mappings.map(({ segment }) => segment?.to);
    let rest = this.caller.cells.length > 0 ? this.footprint.cells : [];
    for (let before = Infinity; rest.length < before;) {
      before = rest.length;
      rest = rest.filter(({ place: original, value: held }) => {
        const place = this.placeFor(original);
        if (!place) return true;
        const isCount = place.index === LENGTH || ends.includes(held);
        const value = ends.includes(held)
          ? this.translateBound(held)
          : isCount
            ? this.translateCount(held)
            : held === NULL || held === ZERO
              ? held
              : this.translate(held);
        this.state.put(place, value);
        if (place.base.kind === "symbol") this.state.suppose(place.base, POSITIVE);
        this.description += ` ${place.id}=${value.id}`;
        return false;
      });
    }
  }

  private translateSegment({ from, to, isAscending, guard, hasHoles }: Segment): Segment {
    const passed = hasHoles ? guard.map(({ term, range }) => ({ term: this.pathTo(term), range })) : [];
    const facts = passed.flatMap(({ term, range }) => (term ? { term, range } : []));
    const segment = { from: this.translateCount(from), to: this.translateBound(to), isAscending, hasHoles };
    this.description += ` [${segment.from.id} ${segment.to.id} ${isAscending} ${hasHoles} ${facts.map(({ term, range }) => `${term.id}:${range.min}`).join()}]`;
    return { ...segment, guard: facts.length === passed.length ? facts : [] };
  }

  /** Gives the live mappings that are left out. The strictest of them stands in for all. */
  private passMappings(): readonly Mapping[] {
    const { caller, activation } = this;
    if (caller.mappings.length === 0) return [];
    const isElsewhere = activation.context === "other";
    const isNamedByPage = (mapping: Mapping, { kind, page, release, owner } = mapping): boolean =>
      !release &&
      owner !== "frame" &&
      this.footprint.includes(mapping) &&
      (isElsewhere ? kind === "kmap" : kind !== "vmap") &&
      this.pathTo(page) !== undefined;
    const passed = caller.mappings.filter(
      (mapping) => this.inherited.includes(mapping.base) || isNamedByPage(mapping),
    );
    const frame = isElsewhere ? [] : caller.live().filter((mapping) => !passed.includes(mapping));

    // In C only sleeping depends on what a caller holds. In TypeScript, so do `await` and `throw`.
    const standIns = SEMANTICS[activation.fn.site.file.language].hasExceptionsAndPromises
      ? (["atomic", "local", "kmap", "vmap"] as const)
      : (["atomic"] as const);
    const [standIn] = standIns.flatMap(
      (kind) => frame.findLast((mapping) => mapping.kind === kind && mapping.owner !== "other-context") ?? [],
    );
    if (standIn && activation.risks?.sleeps !== false)
      this.passMapping(standIn, { owner: "frame", page: this.newInput(standIn.page) });
    for (const mapping of passed) {
      const isForeign = mapping.owner === "other-context" || (isElsewhere && isStacked(mapping.kind));
      this.passMapping(mapping, {
        owner: isForeign ? "other-context" : "caller",
        page: this.pathTo(mapping.page) ?? this.newInput(mapping.page),
        segment: mapping.segment && this.translateSegment(mapping.segment),
        isSettled: mapping.isSettled,
      });
    }
    return frame;
  }

  private passMapping(
    original: Mapping,
    told: Pick<Mapping, "owner" | "page" | "segment" | "isSettled">,
  ): void {
    const { fn } = this.activation;
    const base = this.inherit(original.base);
    const origin = [{ fn, site: originOf(fn, this.inherited.indexOf(original.base)) }] as const;
    const { kind } = original;
    this.state.add(changed({ kind, base, origin, ...told }, { release: original.release && origin }));
    this.description += ` ${base.id}${kind}${told.page.id}${told.owner}${!original.release}${!told.isSettled}`;
  }
}

/** A call from nowhere, with nothing known of the arguments. */
export function plainEntry(fn: IrFunction, pass: Pass, watched: readonly string[] = []): Entry {
  const { entryPoint } = fn;
  return new CallingContext(new State(), {
    fn,
    captures: [],
    receiver: undefined,
    args: fn.parameters.map(() => unknown()),
    context: entryPoint ? "other" : "same",
    isInterrupt: entryPoint?.context === "interrupt",
    pass,
    mayMap: true,
    risks: watched.length > 0 ? { mappings: [], callsBack: false, sleeps: true, watched } : undefined,
  }).entry;
}
