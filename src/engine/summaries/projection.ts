/**
 * Restates a call for the callee: only what it can reach, with the caller's terms replaced by numbered
 * inputs. Calls that then look the same share one summary, whichever function makes them.
 */
import { isStacked } from "../../api/effects.js";
import type { IrFunction, VariableId } from "../../ir/ir.js";
import { LIMITS } from "../limits.js";
import type { Entry } from "../paths/frame.js";
import { type Pass, isPrecise } from "../paths/pass.js";
import { isStillGlobal } from "../paths/reach.js";
import { Outliner } from "../paths/shape.js";
import { type Mapping, State, changed } from "../paths/state.js";
import { type Fact, rangeOf } from "../values/facts.js";
import { identify } from "../values/identity.js";
import { add, baseOf, linearOf, subtract } from "../values/linear.js";
import {
  LENGTH,
  NULL,
  ZERO,
  cell,
  input,
  mappingBase,
  number,
  reference,
  referent,
  unknown,
} from "../values/make.js";
import { mayBeAddress, rebuild } from "../values/operators.js";
import { ANY, isWithin, signOf } from "../values/range.js";
import {
  type CellTerm,
  type Term,
  CONTAINS,
  contains,
  isLiteral,
  operandsIf,
  traitsOf,
} from "../values/term.js";
import { type Activation, cellsToPass } from "./activation.js";

function isFlag(term: Term): boolean {
  return term.kind === "null" || (term.kind === "number" && (term.value === 0 || term.value === 1));
}

export class Projection {
  readonly entry: Entry;
  /** The caller's term for each input and inherited mapping. */
  readonly originals = new Map<Term, Term>();
  private readonly inputs = new Map<Term, Term>();
  private readonly facts: Fact[] = [];
  /** Spells out all that the callee is told. */
  private description = "";
  private isPlain = true;
  private getsFolioSize = false;
  private readonly state = new State();
  private readonly outliner: Outliner;

  constructor(
    private readonly caller: State,
    private readonly activation: Activation,
  ) {
    const { fn, context, isInterrupt, pass, allowance } = activation;
    this.outliner = new Outliner(caller);
    const plainValues = this.bindVariables();
    this.passCells();
    this.passMappings();
    this.state.facts = this.facts;
    if (context === "same") {
      this.state.preemption = caller.preemption.map(() => undefined);
      this.state.isSpeculative = caller.isSpeculative;
    }
    const { state, getsFolioSize } = this;
    const setting = `${allowance} ${pass.name} ${isInterrupt} ${state.preemption.length} ${state.isSpeculative}`;
    const key = `${identify(fn)} ${setting}${this.description}`;
    const isPlain =
      this.isPlain &&
      allowance === LIMITS.bystanders.allowance &&
      !(isInterrupt || state.isSpeculative) &&
      state.preemption.length + state.cells.length + state.mappings.length + state.facts.length === 0;
    this.entry = { fn, key, state, plainValues, isPlain, getsFolioSize, isInterrupt, pass, allowance };
  }

  private bindVariables(): Map<VariableId, Term> {
    const { fn, captures, receiver, args } = this.activation;
    const plainValues = new Map<VariableId, Term>();
    const bind = (id: VariableId, given: Term): void => {
      const next = input(this.originals.size);
      const value = this.translate(given);
      if (this.outliner.outline(given)) this.state.bind(id, value);
      else plainValues.set(id, value);
      this.isPlain &&= value === next;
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
    if (isFlag(term) || term.kind === "global") return term;
    if (term.kind === "number") return this.activation.isGeneral ? this.newInput(unknown(), term) : term;
    if (isLiteral(term))
      return this.activation.isGeneral && term.kind === "text" ? this.newInput(term) : term;
    if (term.kind === "mapping") return this.rename(term, mappingBase(this.originals.size));

    const base = baseOf(term);
    if (base) return add(this.translate(base), this.translate(subtract(term, base)));
    const isFolioSize =
      contains(term, CONTAINS.folioSize) &&
      linearOf(term).parts.some(({ atom }) => operandsIf(atom, "folio-size"));
    this.getsFolioSize ||= isFolioSize;
    if (term.kind === "closure" || operandsIf(term, "promise") || mayBeAddress(term) || isFolioSize) {
      const rebuilt = rebuild(term, (child) => this.translate(child));
      return operandsIf(term, "derived") ? this.passRange(term, rebuilt) : rebuilt;
    }
    // A store through it is an escape, which the callee must be able to see.
    return term.fingerprint === 0 && isStillGlobal(this.caller, term) ? term : this.newInput(term);
  }

  /** Keeps a length in step with the index of the last element. */
  private translateCount(term: Term): Term {
    const constant = number(linearOf(term).constant);
    return add(this.translate(subtract(term, constant)), constant);
  }

  private rename(term: Term, renamed: Term): Term {
    this.inputs.set(term, renamed);
    this.originals.set(renamed, term);
    return renamed;
  }

  private newInput(term: Term, original = term): Term {
    const { methods, highmem, allocated } = traitsOf(term);
    const traits = methods || highmem ? { methods, highmem, allocated: highmem && allocated } : undefined;
    const made = this.rename(term, input(this.originals.size, traits));
    this.originals.set(made, original);
    return this.passRange(term, made);
  }

  private passRange(term: Term, made: Term): Term {
    // With no mapping about, the caller can sort out the outcomes afterwards.
    if (this.caller.mappings.length === 0) return made;
    const exact = rangeOf(term, this.caller.facts);
    const range = isPrecise(this.activation) && !this.activation.isGeneral ? exact : signOf(exact);
    if (!isWithin(ANY, range)) {
      this.facts.push({ term: made, range });
      this.description += ` ${made.id}:${range.min}:${range.max}:${range.except.join()}`;
    }
    return made;
  }

  /** The callee's way to a pointer, if it has one. */
  private pathTo(term: Term): Term | undefined {
    const known = this.inputs.get(term);
    if (known || term.kind === "global") return known ?? term;
    if (term.kind === "reference") {
      const place = this.placeFor(referent(term));
      return place && reference(place);
    }
    return term.kind === "cell" && !this.caller.isWritten(term) ? this.placeFor(term) : undefined;
  }

  private placeFor(place: CellTerm): CellTerm | undefined {
    const pointer = this.inputs.get(reference(place));
    if (pointer) return cell(pointer, ZERO);
    const base = this.pathTo(place.base);
    const isConstant = place.index.kind === "number" || place.index.kind === "text";
    return base && cell(base, isConstant ? place.index : this.translateCount(place.index));
  }

  private passCells(): void {
    const { caller, outliner, activation } = this;
    let rest = cellsToPass(caller, outliner, activation, (value) => this.inputs.has(value));
    for (let before = Infinity; rest.length < before;) {
      before = rest.length;
      rest = rest.filter((original) => {
        const place = this.placeFor(original.place);
        if (!place) return true;
        const value =
          place.index === LENGTH ? this.translateCount(original.value) : this.translate(original.value);
        this.state.put(place, value);
        this.description += ` ${place.id}=${value.id}`;
        return false;
      });
    }
  }

  private passMappings(): void {
    if (this.caller.mappings.length === 0) return;
    const { fn, context } = this.activation;
    const origin = [{ fn, site: fn.site }] as const;
    const passed = this.caller.mappings.filter(
      ({ base, release, kind }) =>
        this.inputs.has(base) || (!release && (context === "same" || kind === "kmap")),
    );
    this.state.mappings = passed.map((original): Mapping => {
      const { kind, isExcused, isOptional, overtakenBy } = original;
      const base = this.translate(original.base);
      const page = this.pathTo(original.page) ?? this.newInput(unknown(), original.page);
      const isForeign = original.isForeign || (context === "other" && isStacked(kind));
      const release = original.release && origin;
      const flags = [release, isForeign, isExcused, isOptional, overtakenBy].reduce<number>(
        (bits, flag) => 2 * bits + (flag ? 1 : 0),
        0,
      );
      this.description += ` ${base.id}${kind}${page.id},${flags}`;
      const suspect = overtakenBy && { trail: origin, history: undefined };
      const flagged = { release, isInherited: true, isForeign, isExcused, isOptional, overtakenBy: suspect };
      return changed({ kind, base, page, origin }, flagged);
    });
  }
}

/** A call from nowhere, with nothing known of the arguments. */
export function plainEntry(fn: IrFunction, pass: Pass): Entry {
  return new Projection(new State(), {
    fn,
    captures: [],
    receiver: undefined,
    args: fn.parameters.map(() => unknown()),
    context: "same",
    isInterrupt: false,
    pass,
    allowance: LIMITS.bystanders.allowance,
    guards: () => new Set(),
    isGeneral: false,
  }).entry;
}
