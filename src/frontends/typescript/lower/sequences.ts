/** Whatever is iterated. Arrays and collections are walked by index, and the rest by their iterators. */
import { number, text, UNKNOWN, variable } from "../../../ir/builder.js";
import type { BlockId, Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { unwrap } from "../syntax/nodes.js";
import { fixedLength, iterationOf, memberDeclaration } from "../types/queries.js";
import { closeCleanup, openCleanup, withTarget } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import { iteratorOf, stepIterator } from "./iterators.js";
import { arrayOf } from "./literals.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { binary, DONE, isNotNull, isNull, LENGTH, load, not, ONE, VALUE, ZERO } from "./values.js";

/** The field in which a map has the array of its keys. */
export const KEYS = text("[keys]");

export interface Sequence {
  /** Absent if the elements are not known. */
  readonly array?: Expression;
  /** Takes the place of `array`, unless it turns out null. */
  readonly iterator?: Expression;
  /** The keys of a map, which take the place of the indices. */
  readonly keys?: Expression;
  /** How many steps there are, where that is not the length of `array`. */
  readonly count?: Expression;
  readonly view: "values" | "keys" | "entries";
  readonly isReversed?: boolean;
  /** The program sees its indices fall, as with `reduceRight`. A reversed copy has rising ones. */
  readonly countsDown?: boolean;
  readonly site: Site;
  /** The `await` of a `for await`. */
  readonly awaitSite?: Site;
}

export interface Step {
  /** The index or key that the program sees. */
  readonly key: Expression;
  readonly element: Expression;
}

export function lowerSequence(lowering: Lowering, iterable: TS.Expression): Sequence {
  const node = unwrap(iterable);
  const call = plainMethodCall(lowering, node, /^(values|keys|entries|reverse|toReversed)$/);
  if (call?.name === "values" || call?.name === "keys" || call?.name === "entries") {
    const inner = lowerSequence(lowering, call.receiver);
    const isPlain = inner.view === (inner.keys ? "entries" : "values") && !inner.isReversed;
    return { ...(isPlain ? inner : copyOf(lowering, inner)), view: call.name };
  }
  // Reversing a copy changes nothing else, so it is enough to walk the original backwards.
  const original = call?.name === "reverse" ? copied(lowering, call.receiver) : undefined;
  const reversed = call?.name === "toReversed" ? call.receiver : original;
  if (reversed) {
    const inner = lowerSequence(lowering, reversed);
    return { ...(inner.iterator ? copyOf(lowering, inner) : inner), isReversed: !inner.isReversed };
  }
  return sequenceOf(lowering, node, lowering.keep(lowerExpression(lowering, node)));
}

/** `value` is that of `node`, and safe to use again. */
export function sequenceOf(lowering: Lowering, node: TS.Expression, value: Expression): Sequence {
  const site = lowering.site(node);
  const iteration = iterationOf(lowering.module, node);
  if (iteration === "map") return { array: value, keys: load(value, KEYS, site), view: "entries", site };
  if (iteration !== "array")
    return { array: value, iterator: iteratorOf(lowering, node, value, site), view: "values", site };
  const length = fixedLength(lowering.module, node);
  return { array: value, count: length === undefined ? undefined : number(length), view: "values", site };
}

function copyOf(lowering: Lowering, sequence: Sequence): Sequence {
  return { array: toArray(lowering, sequence), view: "values", site: sequence.site };
}

/** `receiver.name()`, where the project declares no such method. */
function plainMethodCall(
  lowering: Lowering,
  node: TS.Expression,
  names: RegExp,
): { name: string; receiver: TS.Expression } | undefined {
  if (!ts.isCallExpression(node) || node.arguments.length > 0 || ts.isOptionalChain(node)) return undefined;
  if (!ts.isPropertyAccessExpression(node.expression)) return undefined;
  const { expression: receiver, name } = node.expression;
  const isPlain = names.test(name.text) && !memberDeclaration(lowering.module, receiver, name.text);
  return isPlain ? { name: name.text, receiver } : undefined;
}

/** The `xs` of `[...xs]` and `xs.slice()`. */
export function copied(lowering: Lowering, copy: TS.Expression): TS.Expression | undefined {
  const node = unwrap(copy);
  const [only, ...others] = ts.isArrayLiteralExpression(node) ? node.elements : [];
  if (only && ts.isSpreadElement(only) && others.length === 0) return only.expression;
  return plainMethodCall(lowering, node, /^slice$/)?.receiver;
}

/** The body may `break` and `continue`, also by `labels`. */
export function loopOver(
  lowering: Lowering,
  sequence: Sequence,
  lowerBody: (step: Step) => void,
  labels: readonly string[] = [],
): void {
  const { array, iterator, keys, count, isReversed = false, countsDown = false, site, awaitSite } = sequence;
  const [test, body] = [lowering.newBlock(), lowering.newBlock()];
  const [next, done] = [lowering.newBlock(), lowering.newBlock()];
  const counter = lowering.newVariable();
  const index = variable(counter);
  const length = count ?? (array ? load(array, LENGTH, site) : lowering.hold(UNKNOWN));
  const goesOn = isReversed ? binary("<=", ZERO, index) : binary("<", index, length);
  let element = array ? load(array, index, site) : UNKNOWN;
  lowering.assign(counter, isReversed ? binary("-", length, ONE) : ZERO);
  lowering.enter(test);
  if (awaitSite) lowering.await(undefined, awaitSite, DISCARDED);
  if (iterator) element = takeNext(lowering, sequence, iterator, { goesOn, element }, body, done);
  else lowering.branch(goesOn, body, done);

  lowering.enter(body);
  const position = isReversed === countsDown ? index : binary("-", binary("-", length, ONE), index);
  const step = { key: keys ? load(keys, index, site) : position, element };
  if (iterator) closingEarly(lowering, sequence, iterator, { labels, next, done }, () => lowerBody(step));
  else withTarget(lowering, { kind: "loop", labels, done, next }, () => lowerBody(step));
  lowering.enter(next);
  lowering.assign(counter, binary(isReversed ? "-" : "+", index, ONE));
  lowering.jump(test);
  lowering.enter(done);
}

/** Emits the test of a loop that may have an iterator, and gives the element. */
function takeNext(
  lowering: Lowering,
  { site, awaitSite }: Sequence,
  iterator: Expression,
  byIndex: { goesOn: Expression; element: Expression },
  body: BlockId,
  done: BlockId,
): Expression {
  const element = lowering.newVariable();
  const take = (isOver: Expression, value: Expression): void => {
    lowering.jumpIf(isOver, done);
    lowering.assign(element, value);
    lowering.jump(body);
  };
  lowering.when(isNull(iterator), () => take(not(byIndex.goesOn), byIndex.element));
  const result = stepIterator(lowering, iterator, "next", site, awaitSite);
  take(load(result, DONE, site), load(result, VALUE, site));
  return variable(element);
}

/** Every way out of the body but to the next round calls the iterator's `return`. */
function closingEarly(
  lowering: Lowering,
  { site, awaitSite }: Sequence,
  iterator: Expression,
  { labels, next, done }: { labels: readonly string[]; next: BlockId; done: BlockId },
  lowerBody: () => void,
): void {
  const cleanup = openCleanup(lowering);
  const broken = lowering.newBlock();
  withTarget(lowering, { kind: "loop", labels, done: broken, next }, lowerBody);
  lowering.jump(next);
  lowering.enter(broken);
  closeCleanup(lowering, cleanup, () =>
    lowering.when(isNotNull(iterator), () => stepIterator(lowering, iterator, "return", site, awaitSite)),
  );
  lowering.jump(done);
}

/** What iteration gives at one step. */
export function itemOf(lowering: Lowering, { view, site }: Sequence, { key, element }: Step): Expression {
  if (view === "entries") return arrayOf(lowering, [key, element], site);
  return view === "keys" ? key : element;
}

export function append(lowering: Lowering, array: Expression, value: Expression, site: Site): void {
  lowering.callMethod(array, "push", [value], site, DISCARDED);
}

export function appendAll(lowering: Lowering, array: Expression, sequence: Sequence): void {
  loopOver(lowering, sequence, (step) =>
    append(lowering, array, itemOf(lowering, sequence, step), sequence.site),
  );
}

/** A new array with the items of a sequence. */
export function toArray(lowering: Lowering, sequence: Sequence): Expression {
  const { array, iterator, count, view, isReversed, site } = sequence;
  if (array && !iterator && !count && view === "values")
    return lowering.callMethod(array, isReversed ? "toReversed" : "slice", [], site);
  const result = arrayOf(lowering, [], site);
  appendAll(lowering, result, sequence);
  return result;
}

/** The elements of an array from `start` on: the array itself if that is 0. */
export function elementsFrom(lowering: Lowering, array: Expression, start: number, site: Site): Expression {
  if (start === 0) return array;
  const rest = arrayOf(lowering, [], site);
  loopOver(lowering, { array, view: "values", site }, ({ key, element }) =>
    lowering.when(binary("<=", number(start), key), () => append(lowering, rest, element, site)),
  );
  return rest;
}
