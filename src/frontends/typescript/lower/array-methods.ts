/** The array methods that the engine has no built-in for. Those with a callback become loops. */
import { NULL, number, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { isFunctionExpression, unwrap } from "../syntax/nodes.js";
import { isCallable, iterationOf, memberDeclaration } from "../types/queries.js";
import { lowerArguments } from "./arguments.js";
import { lowerCallable } from "./callables.js";
import { callBack } from "./calls.js";
import { lowerJump } from "./exits.js";
import { lowerExpression, lowerOwner } from "./expressions.js";
import { appendElements, arrayOf } from "./literals.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { because } from "./reasons.js";
import {
  append,
  copied,
  itemOf,
  loopOver,
  lowerSequence,
  type Sequence,
  sequenceOf,
  type Step,
  toArray,
} from "./sequences.js";
import { LENGTH, load, not, ONE, ZERO } from "./values.js";

interface Search {
  /** What the callback must answer to end the search. */
  readonly stopsOn: boolean;
  readonly found: (step: Step) => Expression;
  readonly otherwise: Expression;
}

const FIND: Search = { stopsOn: true, found: (step) => step.element, otherwise: NULL };
const FIND_INDEX: Search = { stopsOn: true, found: (step) => step.key, otherwise: number(-1) };
const SEARCHES = new Map<string, Search>([
  ["some", { stopsOn: true, found: () => ONE, otherwise: ZERO }],
  ["every", { stopsOn: false, found: () => ZERO, otherwise: ONE }],
  ["find", FIND],
  ["findLast", FIND],
  ["findIndex", FIND_INDEX],
  ["findLastIndex", FIND_INDEX],
]);
const TAKES_CALLBACK = new Set([
  ...SEARCHES.keys(),
  ..."forEach map flatMap filter reduce reduceRight".split(" "),
]);
/** Methods after which it is not known what is where. */
const REARRANGES = /^(splice|toSpliced|sort|toSorted|concat|flat|fill|with|copyWithin)$/;

const VIEWS = /^(values|keys|entries)$/;
/** On an iterator these run their callback later, item by item. */
const LAZY = /^(map|flatMap|filter)$/;

/** Undefined unless `call` is of such a method. */
export function lowerArrayMethod(
  lowering: Lowering,
  method: TS.PropertyAccessExpression,
  call: TS.CallExpression,
  use: Use,
): Expression | undefined {
  const name = method.name.text;
  const isSpreadPush = name === "push" && call.arguments.some(ts.isSpreadElement);
  const isView = VIEWS.test(name) && call.arguments.length === 0 && !ts.isOptionalChain(call);
  if (!isSpreadPush && !isView && !TAKES_CALLBACK.has(name) && !REARRANGES.test(name)) return undefined;
  if (memberDeclaration(lowering.module, method.expression, name)) return undefined;
  if (isView) return toArray(lowering, lowerSequence(lowering, call));
  if (isSpreadPush) {
    appendElements(lowering, lowering.keep(lowerOwner(lowering, method)), call.arguments);
    return UNKNOWN;
  }
  if (REARRANGES.test(name)) return lowerRearrangement(lowering, method, call);
  const [callback] = call.arguments;
  // `mapper.map(page)` is no loop.
  if (!callback || ts.isSpreadElement(callback) || !takesFunction(lowering, method, callback))
    return undefined;
  if (LAZY.test(name) && iterationOf(lowering.module, method.expression) === "iterator") {
    return lowerRearrangement(lowering, method, call);
  }

  // Only `forEach` is written to change what was copied, so the others may as well walk the original.
  const source = (name !== "forEach" && copied(lowering, method.expression)) || method.expression;
  const owner = ts.isOptionalChain(method)
    ? sequenceOf(lowering, method.expression, lowering.keep(lowerOwner(lowering, method)))
    : lowerSequence(lowering, source);
  // The callback of a map gets each value, and its key where an array's gets the index.
  const isMap = owner.keys && source === method.expression && iterationOf(lowering.module, source) === "map";
  const forwards: Sequence = isMap ? { ...owner, view: "values" } : owner;
  const sequence = /Last|Right/.test(name)
    ? { ...forwards, isReversed: !forwards.isReversed, countsDown: true }
    : forwards;
  if (name === "map") return lowerMapping(lowering, sequence, callback, call, use);
  if (name === "flatMap")
    return lowering.abandon(
      [lowerMapping(lowering, sequence, callback, call)],
      because.rearranged(sequence.site, name),
    );
  if (name.startsWith("reduce")) return lowerReduction(lowering, sequence, callback, call);
  const visit = visitorOf(lowering, sequence, callback, call);
  const search = SEARCHES.get(name);
  if (search) return lowerSearch(lowering, sequence, visit, search);
  if (name === "filter") return lowerFilter(lowering, sequence, visit);
  loopOver(lowering, sequence, (step) => visit(step, DISCARDED));
  return NULL;
}

function takesFunction(
  { module }: Lowering,
  method: TS.PropertyAccessExpression,
  argument: TS.Expression,
): boolean {
  const node = unwrap(argument);
  const kind = meaningOf(module, node)?.kind;
  return (
    isFunctionExpression(node) ||
    kind === "function" ||
    kind === "api" ||
    method.name.text !== "map" ||
    isCallable(module, node) ||
    isCallable(module, method)
  );
}

/** Calls the callback for one step, with `leading` before the usual arguments. */
type Visitor = (step: Step, use?: Use, leading?: Expression[]) => Expression;

function visitorOf(lowering: Lowering, sequence: Sequence, callback: TS.Expression, call: TS.Node): Visitor {
  if (externalName(meaningOf(lowering.module, callback)) === "Boolean")
    return (step) => not(not(step.element));
  const callable = lowerCallable(lowering, callback, true);
  return (step, use, leading = []) => {
    const values = [...leading, itemOf(lowering, sequence, step), step.key, sequence.array ?? UNKNOWN];
    return callBack(lowering, callable, values, call, use);
  };
}

export function lowerMapping(
  lowering: Lowering,
  sequence: Sequence,
  callback: TS.Expression,
  call: TS.Node,
  { isDetached, eachAwaitSite: awaitSite }: Use = {},
): Expression {
  const visit = visitorOf(lowering, sequence, callback, call);
  const site = lowering.site(call);
  const results = arrayOf(lowering, [], site);
  loopOver(lowering, sequence, (step) => {
    const result = visit(step, { isDetached, awaitSite });
    append(lowering, results, awaitSite ? lowering.await(result, awaitSite, {}) : result, site);
  });
  return results;
}

function lowerFilter(lowering: Lowering, sequence: Sequence, visit: Visitor): Expression {
  const kept = arrayOf(lowering, [], sequence.site);
  loopOver(lowering, sequence, (step) => {
    lowering.when(visit(step), () => append(lowering, kept, itemOf(lowering, sequence, step), sequence.site));
  });
  return kept;
}

function lowerSearch(lowering: Lowering, sequence: Sequence, visit: Visitor, search: Search): Expression {
  const result = lowering.newVariable();
  lowering.assign(result, search.otherwise);
  loopOver(lowering, sequence, (step) => {
    const verdict = visit(step);
    lowering.when(search.stopsOn ? verdict : not(verdict), () => {
      lowering.assign(result, search.found(step));
      lowerJump(lowering, "break", undefined);
    });
  });
  return variable(result);
}

function lowerReduction(
  lowering: Lowering,
  sequence: Sequence,
  callback: TS.Expression,
  call: TS.CallExpression,
): Expression {
  const visit = visitorOf(lowering, sequence, callback, call);
  const [, initial] = call.arguments;
  const total = lowering.newVariable();
  // Without an initial value the first element takes its place, which the loop does not show.
  lowering.assign(
    total,
    initial
      ? lowerExpression(lowering, initial)
      : lowering.abandon([sequence.array ?? NULL], because.reducedFromFirst(sequence.site)),
  );
  loopOver(lowering, sequence, (step) => lowering.assign(total, visit(step, {}, [variable(total)])));
  return variable(total);
}

function lowerRearrangement(
  lowering: Lowering,
  method: TS.PropertyAccessExpression,
  call: TS.CallExpression,
): Expression {
  const name = method.name.text;
  const site = lowering.site(call);
  const array = lowering.keep(lowerOwner(lowering, method));
  const [comparator] = /^(sort|toSorted)$/.test(name) ? call.arguments : [];
  if (comparator) {
    const sequence: Sequence = { array, view: "values", site };
    const callable = lowerCallable(lowering, comparator, true);
    loopOver(lowering, sequence, ({ element }) => callBack(lowering, callable, [element, element], call));
  }
  const { values } = lowerArguments(lowering, comparator ? [] : call.arguments, undefined, true);
  const [first] = values;
  if (name === "splice" && values.length === 1 && first?.kind === "number" && first.value === 0) {
    const elements = lowering.callMethod(array, "slice", [], site);
    lowering.store(array, LENGTH, ZERO, site);
    return elements;
  }
  if (name === "fill" && ts.isNewExpression(unwrap(method.expression)) && first?.kind === "null")
    return array;
  lowering.abandon([array, ...values], because.rearranged(lowering.site(method.expression), name));
  if (name === "splice") lowering.store(array, LENGTH, UNKNOWN, site);
  if (name !== "fill") return UNKNOWN;
  const filled = lowering.hold(UNKNOWN);
  lowering.store(filled, LENGTH, load(array, LENGTH, site), site);
  return filled;
}
