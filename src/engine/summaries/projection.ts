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
import { type Mapping, State } from "../paths/state.js";
import { type Fact, rangeOf } from "../values/facts.js";
import { add, baseOf, linearOf, subtract } from "../values/linear.js";
import { possibleBases, rebuild } from "../values/operators.js";
import { ANY, isWithin, signOf } from "../values/range.js";
import {
  type CellTerm,
  type Term,
  LENGTH,
  NULL,
  ZERO,
  cell,
  identify,
  input,
  isLiteral,
  mappingBase,
  number,
  operandsIf,
  reference,
  same,
  traitsOf,
  unknown,
} from "../values/term.js";
import { type Activation, cellsToPass } from "./activation.js";

function isFlag(term: Term): boolean {
  return term.kind === "null" || (term.kind === "number" && (term.value === 0 || term.value === 1));
}

export class Projection {
  readonly entry: Entry;
  /** The caller's term for each input and inherited mapping. */
  readonly originals = new Map<string, Term>();
  private readonly inputs = new Map<string, Term>();
  private readonly facts = new Map<string, Fact>();
  private readonly description: string[] = [];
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
    const { preemption, isSpeculative } = this.state;
    const key = [
      identify(fn),
      allowance,
      pass.name,
      isInterrupt,
      preemption.length,
      isSpeculative,
      ...this.description,
    ];
    this.entry = {
      fn,
      key: key.join(" "),
      state: this.state,
      plainValues,
      isInterrupt,
      pass,
      allowance,
    };
  }

  private bindVariables(): Map<VariableId, Term> {
    const { fn, captures, receiver, args } = this.activation;
    const plainValues = new Map<VariableId, Term>();
    const bind = (id: VariableId, given: Term): void => {
      const value = this.translate(given);
      const isPlain = given.kind !== "closure" && !this.outliner.outline(given);
      (isPlain ? plainValues : this.state.variables).set(id, value);
      this.description.push(value.key);
    };
    if (fn.receiver !== undefined) bind(fn.receiver, receiver ?? unknown());
    fn.parameters.forEach((id, position) => bind(id, args[position] ?? NULL));
    fn.captures.forEach((id, position) => bind(id, captures[position] ?? unknown()));
    return plainValues;
  }

  private translate(term: Term): Term {
    const known = this.inputs.get(term.key);
    if (known) return known;
    if (isFlag(term) || term.kind === "global") return term;
    if (term.kind === "number") return this.activation.isGeneral ? this.newInput(unknown(), term) : term;
    if (isLiteral(term))
      return this.activation.isGeneral && term.kind === "text" ? this.newInput(term) : term;
    if (term.kind === "mapping") return this.rename(term, mappingBase(`i${this.originals.size}`));

    const base = baseOf(term);
    if (base) return add(this.translate(base), this.translate(subtract(term, base)));
    const keepsForm =
      term.kind === "closure" ||
      operandsIf(term, "promise") !== undefined ||
      possibleBases(term).length > 0 ||
      linearOf(term).parts.some(({ atom }) => operandsIf(atom, "folio-size"));
    if (keepsForm) {
      const rebuilt = rebuild(term, (child) => this.translate(child));
      return operandsIf(term, "derived") ? this.passRange(term, rebuilt) : rebuilt;
    }
    // A store through it is an escape, which the callee must be able to see.
    return !term.key.includes("<") && isStillGlobal(this.caller, term) ? term : this.newInput(term);
  }

  /** Keeps a length in step with the index of the last element. */
  private translateCount(term: Term): Term {
    const constant = number(linearOf(term).constant);
    return add(this.translate(subtract(term, constant)), constant);
  }

  private rename(term: Term, renamed: Term): Term {
    this.inputs.set(term.key, renamed);
    this.originals.set(renamed.key, term);
    return renamed;
  }

  private newInput(term: Term, original = term): Term {
    const { methods, highmem, allocated } = traitsOf(term);
    const made = this.rename(
      term,
      input(this.originals.size, { methods, highmem, allocated: highmem && allocated }),
    );
    this.originals.set(made.key, original);
    if (methods || highmem) this.description.push(`${made.key}:${identify(methods ?? highmem ?? made)}`);
    return this.passRange(term, made);
  }

  private passRange(term: Term, made: Term): Term {
    // With no mapping about, the caller can sort out the outcomes afterwards.
    if (this.caller.mappings.length === 0) return made;
    const exact = rangeOf(term, this.caller.facts);
    const range = isPrecise(this.activation) && !this.activation.isGeneral ? exact : signOf(exact);
    if (!isWithin(ANY, range)) {
      this.facts.set(made.key, { term: made, range });
      this.description.push(`${made.key}:${range.min}:${range.max}:${range.except.join()}`);
    }
    return made;
  }

  /** The callee's way to a pointer, if it has one. */
  private pathTo(term: Term): Term | undefined {
    const known = this.inputs.get(term.key);
    if (known || term.kind === "global") return known ?? term;
    if (term.kind === "reference") {
      const place = this.placeFor(term.cell);
      return place && reference(place);
    }
    return term.kind === "cell" && !this.caller.cells.has(term.key) ? this.placeFor(term) : undefined;
  }

  private placeFor(place: CellTerm): CellTerm | undefined {
    const pointer = this.inputs.get(reference(place).key);
    if (pointer) return cell(pointer, ZERO);
    const base = this.pathTo(place.base);
    const isConstant = place.index.kind === "number" || place.index.kind === "text";
    return base && cell(base, isConstant ? place.index : this.translateCount(place.index));
  }

  private passCells(): void {
    const { caller, outliner, activation } = this;
    let rest = cellsToPass(caller, outliner, activation, (value) => this.inputs.has(value.key));
    for (let before = Infinity; rest.length < before;) {
      before = rest.length;
      rest = rest.filter((original) => {
        const place = this.placeFor(original.place);
        if (!place) return true;
        const value = same(place.index, LENGTH)
          ? this.translateCount(original.value)
          : this.translate(original.value);
        this.state.cells.set(place.key, { place, value });
        this.description.push(`${place.key}=${value.key}`);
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
        this.inputs.has(base.key) || (!release && (context === "same" || kind === "kmap")),
    );
    this.state.mappings = passed.map((original): Mapping => {
      const { kind, isExcused, isOptional, overtakenBy } = original;
      const base = this.translate(original.base);
      const page = this.pathTo(original.page) ?? this.newInput(unknown(), original.page);
      const isForeign = original.isForeign || (context === "other" && isStacked(kind));
      const release = original.release && origin;
      const flags = [!release, isForeign, isExcused, isOptional, !overtakenBy].map(Boolean);
      this.description.push([base.key, kind, page.key, ...flags].join());
      const suspect = overtakenBy && { trail: origin, history: undefined };
      return {
        kind,
        base,
        page,
        origin,
        release,
        isInherited: true,
        isForeign,
        isExcused,
        isOptional,
        overtakenBy: suspect,
      };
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

const plainKeys = new WeakMap<IrFunction, Map<Pass, string>>();

/** The key that `entry` would have if its caller told it nothing. */
export function plainKeyOf({ fn, pass }: Entry): string {
  const keys = plainKeys.get(fn) ?? new Map<Pass, string>();
  const key = keys.get(pass) ?? plainEntry(fn, pass).key;
  plainKeys.set(fn, keys.set(pass, key));
  return key;
}
