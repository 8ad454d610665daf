/** Expressions, assignments and stores. */
import type { Expression, Place, VariableId } from "../../ir/ir.js";
import { type Site, textOf } from "../../ir/source.js";
import { checkAccess } from "../checkers/use.js";
import { LIMITS } from "../limits.js";
import type { TransferContext } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import { isOwn } from "../state/mapping.js";
import type { State } from "../state/state.js";
import { decide, rangeOf } from "../symbolic/path-condition.js";
import { add, baseOf, subtract } from "../symbolic/linear.js";
import {
  LENGTH,
  NULL,
  ONE,
  ZERO,
  atom,
  cell,
  closure,
  number,
  operation,
  reference,
  unknown,
} from "../symbolic/make.js";
import { binary, compute, derivedFrom, mayBeAddress, not } from "../symbolic/operators.js";
import { NOT_ZERO } from "../symbolic/range.js";
import { type CellTerm, type Term, isLiteral } from "../symbolic/term.js";
import { newObject, overwrite, placeOf, read, store, write } from "./memory.js";

/** A value that is kept must not grow without end. */
function bounded(state: State, term: Term, size: number = LIMITS.termSize): Term {
  if (term.size <= size || term.kind === "closure") return term;
  const base = baseOf(term);
  if (base) return add(base, state.havoc(subtract(term, base)));
  return mayBeAddress(term) ? derivedFrom([term]) : state.havoc(term);
}

/** It has room to compare values that were just small enough to keep. */
export function evaluate(frame: Frame, state: State, expression: Expression): Term {
  return bounded(state, evaluateUnbounded(frame, state, expression), 3 * LIMITS.termSize);
}

export function evaluateEach(frame: Frame, state: State, expressions: readonly Expression[]): Term[] {
  return expressions.map((expression) => evaluate(frame, state, expression));
}

function evaluateUnbounded(frame: Frame, state: State, expression: Expression): Term {
  switch (expression.kind) {
    case "number":
      return number(expression.value);
    case "null":
      return NULL;
    case "text":
      return atom("text", expression.value);
    case "named":
    case "global":
      return atom(expression.kind, expression.name);
    case "unknown":
      return unknown();
    case "variable":
      return state.variable(expression.id) ?? frame.entry.plainValues.get(expression.id) ?? unknown();
    case "object":
      return newObject(state, expression, expression.methods && { methods: expression.methods });
    case "function":
      return closure(expression.target, evaluateEach(frame, state, expression.captures));
    case "load":
      return load(frame, state, expression.place, expression.mayAlias ?? false);
    case "reference": {
      const base = evaluate(frame, state, expression.place.base);
      const index = evaluate(frame, state, expression.place.key);
      if (mayBeAddress(base)) return addressOf(expression.place, base, index);
      // The first member of an error pointer is that pointer, and no code takes the address of another.
      if (index.kind === "text" && rangeOf(base, state.facts).max < 0) return base;
      return reference(placeOf(state, base, index));
    }
    case "unary": {
      const operand = evaluate(frame, state, expression.operand);
      return expression.operator === "!" ? not(operand) : compute(expression.operator, [operand]);
    }
    case "binary":
      return binary(
        expression.operator,
        evaluate(frame, state, expression.left),
        evaluate(frame, state, expression.right),
      );
  }
}

/** The address of a member or element that lies in a mapped page. */
function addressOf(place: Place, base: Term, index: Term): Term {
  if (index === ZERO) return base;
  if (index.kind === "text") return add(base, atom("named", `offset of ${index.name}`));
  return add(base, compute("*", [index, place.size ? number(place.size) : atom("named", "element size")]));
}

function touchPage(frame: Frame, state: State, place: Place, base: Term, index: Term): void {
  checkAccess(
    { frame, state, trace: frame.at(place.site) },
    addressOf(place, base, index),
    number(place.size ?? 1),
  );
}

/** A pointer that has been followed is not null. That is worth a fact only if it is tested somewhere. */
function noteDereference({ graph }: Frame, state: State, { base }: Place, pointer: Term): void {
  if (base.kind === "variable" && state.mappings.length > 0 && graph.isTested(base.id))
    state.suppose(pointer, NOT_ZERO);
}

function load(frame: Frame, state: State, place: Place, mayAlias: boolean): Term {
  const base = evaluate(frame, state, place.base);
  const index = evaluate(frame, state, place.key);
  const location = placeOf(state, base, index);
  noteDereference(frame, state, place, base);
  if (frame.semantics.hasPointers && mayBeAddress(base)) {
    touchPage(frame, state, place, base, index);
    if (mayAlias && index.kind === "text") return derivedFrom([base]);
  }
  const isNumeric = !frame.semantics.hasPointers && index.kind === "text" && index.name === "value";
  const page = isNumeric ? baseOf(base) : undefined;
  // A number cannot be used as an address, but it compares like one.
  if (page) return add(operation("pure", [index, page]), subtract(base, page));
  const value = read(state, location);
  // A member that is used as a pointer may be an array, which is not zero for being full of zeroes.
  return value === location && !mayAlias && isLiteral(location.index) && state.isZeroed(base) ? ZERO : value;
}

/** A mapping is called after the first thing that its address is put in. */
function nameMapping(state: State, value: Term, name: () => string | undefined): void {
  const mapping = state.mappingAt(value);
  const given = mapping && !mapping.name && isOwn(mapping) ? name() : undefined;
  if (!mapping || !given) return;
  for (const earlier of state.live()) {
    if (earlier.name === given && !given.includes("[")) state.update(earlier, { isOverwritten: true });
  }
  state.update(mapping, { name: given });
}

export function assign(frame: Frame, state: State, variable: VariableId, value: Term): void {
  state.bind(variable, bounded(state, value));
  nameMapping(state, value, () => frame.fn.variables[variable]?.name);
}

export function storeAt(frame: Frame, state: State, place: Place, expression: Expression, site: Site): void {
  const base = evaluate(frame, state, place.base);
  const index = evaluate(frame, state, place.key);
  const value = bounded(state, evaluate(frame, state, expression));
  if (baseOf(base)) {
    if (frame.semantics.hasPointers) touchPage(frame, state, place, base, index);
    return overwrite(state, base);
  }
  const location = placeOf(state, base, index);
  noteDereference(frame, state, place, base);
  nameMapping(state, value, () => /^[\w$#.[\]>*-]+$/.exec(textOf(place.site))?.[0]);
  const context = { frame, state, trace: frame.at(site) };
  store(context, location, value);
  if (!frame.semantics.hasPointers) growToHold(context, location);
}

/** A store past the end of a JavaScript array makes it longer. */
function growToHold(context: TransferContext, { base, index }: CellTerm): void {
  const { state } = context;
  const place = cell(base, LENGTH);
  const length = index.kind === "text" ? undefined : state.valueAt(place);
  const fits = !length || decide(binary("<", index, length), state.facts);
  if (!fits)
    write(context, place, fits === false ? add(index, ONE) : compute("max", [length, add(index, ONE)]));
}
