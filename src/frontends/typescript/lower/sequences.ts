/** Whatever is iterated is taken for an array, and walked by index. */
import { number, UNKNOWN, variable } from "../../../ir/builder.js";
import type { BlockId, Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { fixedLength, memberIn, shapeOf } from "../program/shapes.js";
import { unwrap } from "../syntax/nodes.js";
import { lowerExpression } from "./expressions.js";
import { arrayOf } from "./literals.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { because } from "./reasons.js";
import { binary, LENGTH, load, ONE, ZERO } from "./values.js";

export interface Sequence {
  /** Absent if the elements are not known. */
  readonly array?: Expression;
  /** How many steps there are, where that is not the length of `array`. */
  readonly count?: Expression;
  readonly view: "values" | "keys" | "entries";
  readonly isReversed?: boolean;
  /** The program sees its indices fall, as with `reduceRight`. A reversed copy has rising ones. */
  readonly countsDown?: boolean;
  readonly site: Site;
}

export interface Step {
  /** Where `element` is in `array`. */
  readonly index: Expression;
  /** The index that the program sees. */
  readonly position: Expression;
  readonly element: Expression;
  readonly next: BlockId;
  readonly done: BlockId;
}

export function lowerSequence(lowering: Lowering, iterable: TS.Expression): Sequence {
  const node = unwrap(iterable);
  const call = plainMethodCall(lowering, node);
  if (call?.name === "values" || call?.name === "keys" || call?.name === "entries") {
    const inner = lowerSequence(lowering, call.receiver);
    return inner.view === "values" && !inner.isReversed
      ? { ...inner, view: call.name }
      : copyOf(lowering, inner, call.name);
  }
  // Reversing a copy changes nothing else, so it is enough to walk the original backwards.
  const original = call?.name === "reverse" ? copied(lowering, call.receiver) : undefined;
  const reversed = call?.name === "toReversed" ? call.receiver : original;
  if (reversed) {
    const inner = lowerSequence(lowering, reversed);
    return { ...inner, isReversed: !inner.isReversed };
  }
  const value = lowering.keep(lowerExpression(lowering, node));
  const kind = shapeOf(lowering.module, node)?.kind;
  const isIndexed = kind !== "map" && kind !== "instance";
  if (!isIndexed) lowering.abandon([value], because.iterated(lowering.site(node)));
  const length = fixedLength(lowering.module, node);
  const count = length === undefined ? undefined : number(length);
  return { array: isIndexed ? value : undefined, count, view: "values", site: lowering.site(node) };
}

function copyOf(lowering: Lowering, sequence: Sequence, view: Sequence["view"]): Sequence {
  return { array: toArray(lowering, sequence), view, site: sequence.site };
}

/** `receiver.name()`, where no method of that name is in sight. */
function plainMethodCall(
  lowering: Lowering,
  node: TS.Expression,
): { name: string; receiver: TS.Expression } | undefined {
  if (!ts.isCallExpression(node) || node.arguments.length > 0 || ts.isOptionalChain(node)) return undefined;
  if (!ts.isPropertyAccessExpression(node.expression)) return undefined;
  const { expression: receiver, name } = node.expression;
  return memberIn(shapeOf(lowering.module, receiver), name.text) ? undefined : { name: name.text, receiver };
}

/** The `xs` of `[...xs]` and `xs.slice()`. */
function copied(lowering: Lowering, copy: TS.Expression): TS.Expression | undefined {
  const node = unwrap(copy);
  const [only, ...others] = ts.isArrayLiteralExpression(node) ? node.elements : [];
  if (only && ts.isSpreadElement(only) && others.length === 0) return only.expression;
  const call = plainMethodCall(lowering, node);
  return call?.name === "slice" ? call.receiver : undefined;
}

export function loopOver(
  lowering: Lowering,
  { array, count, isReversed = false, countsDown = false, site }: Sequence,
  lowerBody: (step: Step) => void,
  beforeStep?: () => void,
): void {
  const [test, body] = [lowering.newBlock(), lowering.newBlock()];
  const [next, done] = [lowering.newBlock(), lowering.newBlock()];
  const counter = lowering.newVariable();
  const index = variable(counter);
  const length = count ?? (array ? load(array, LENGTH, site) : lowering.hold(UNKNOWN));
  lowering.assign(counter, isReversed ? binary("-", length, ONE) : ZERO);
  lowering.enter(test);
  beforeStep?.();
  lowering.branch(isReversed ? binary("<=", ZERO, index) : binary("<", index, length), body, done);
  lowering.enter(body);
  const position = isReversed === countsDown ? index : binary("-", binary("-", length, ONE), index);
  lowerBody({ index, position, element: array ? load(array, index, site) : UNKNOWN, next, done });
  lowering.enter(next);
  lowering.assign(counter, binary(isReversed ? "-" : "+", index, ONE));
  lowering.jump(test);
  lowering.enter(done);
}

/** What iteration gives at one step. */
export function itemOf(lowering: Lowering, { view, site }: Sequence, { index, element }: Step): Expression {
  if (view === "entries") return arrayOf(lowering, [index, element], site);
  return view === "keys" ? index : element;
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
  const { array, count, view, isReversed, site } = sequence;
  if (array && !count && view === "values")
    return lowering.callMethod(array, isReversed ? "toReversed" : "slice", [], site);
  const result = arrayOf(lowering, [], site);
  appendAll(lowering, result, sequence);
  return result;
}
