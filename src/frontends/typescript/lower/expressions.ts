import { NULL, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import { type Access, isAccess, isFunctionExpression, unwrap } from "../syntax/nodes.js";
import { lowerConditional } from "./branches.js";
import { lowerCall, lowerTaggedTemplate } from "./calls.js";
import { declareClass, lowerNew } from "./classes.js";
import { lowerYield } from "./generators.js";
import { lowerArrayLiteral, lowerObjectLiteral } from "./literals.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { closureOf, readName, valueOf } from "./names.js";
import { lowerBinary, lowerUnary } from "./operators.js";
import { lowerAwait } from "./promises.js";
import { because } from "./reasons.js";
import { referenceTo } from "./references.js";
import { withKnownFunctions } from "./tables.js";
import { answer, isNull } from "./values.js";

/** Emits what `expression` does, and gives its value: good for one use, before any other code. */
export function lowerExpression(lowering: Lowering, expression: TS.Expression, use: Use = {}): Expression {
  const node = unwrap(expression);
  switch (node.kind) {
    case Kind.Identifier:
      return withKnownFunctions(lowering, node, readName(lowering, node));
    case Kind.ThisKeyword:
    case Kind.SuperKeyword:
      return readName(lowering, node);
    case Kind.CallExpression:
    case Kind.PropertyAccessExpression:
    case Kind.ElementAccessExpression:
      return endsOptionalChain(node)
        ? lowerOptionalChain(lowering, node, use)
        : lowerLink(lowering, node, use);
    case Kind.BinaryExpression:
      return lowerBinary(lowering, node as TS.BinaryExpression, use);
    case Kind.PrefixUnaryExpression:
    case Kind.PostfixUnaryExpression:
      return lowerUnary(lowering, node as TS.PrefixUnaryExpression, use);
    case Kind.ConditionalExpression:
      return lowerConditional(lowering, node as TS.ConditionalExpression, use);
    case Kind.AwaitExpression:
      return lowerAwait(lowering, node as TS.AwaitExpression, use);
    case Kind.YieldExpression:
      return lowerYield(lowering, node as TS.YieldExpression);
    case Kind.ArrowFunction:
    case Kind.FunctionExpression:
      return closureOf(lowering, lowering.module.functionOf(node));
    case Kind.ObjectLiteralExpression:
      return lowerObjectLiteral(lowering, node as TS.ObjectLiteralExpression);
    case Kind.ArrayLiteralExpression:
      return lowerArrayLiteral(lowering, (node as TS.ArrayLiteralExpression).elements, node);
    case Kind.NewExpression:
      return lowerNew(lowering, node as TS.NewExpression, use);
    case Kind.ClassExpression:
      declareClass(lowering, node as TS.ClassExpression);
      return UNKNOWN;
    case Kind.VoidExpression:
      lowerExpression(lowering, (node as TS.VoidExpression).expression, DISCARDED);
      return NULL;
    case Kind.TypeOfExpression:
      return answer("typeof", lowerExpression(lowering, (node as TS.TypeOfExpression).expression));
    case Kind.TaggedTemplateExpression:
      return lowerTaggedTemplate(lowering, node as TS.TaggedTemplateExpression, use);
    case Kind.DeleteExpression:
      return lowerDelete(lowering, node as TS.DeleteExpression);
    default:
      return lowerOther(lowering, node);
  }
}

/** Lowers from left to right, keeping each value that a later operand could change. */
export function lowerOperands(lowering: Lowering, nodes: readonly TS.Expression[]): Expression[] {
  const lastActive = nodes.findLastIndex((node) => !isInert(node));
  return nodes.map((node, index) => {
    const value = lowerExpression(lowering, node);
    return index < lastActive ? lowering.keep(value) : value;
  });
}

/** Whether evaluating `expression` plainly changes nothing. Looks only a few levels down. */
export function isInert(expression: TS.Expression, levels = 3): boolean {
  const node = unwrap(expression);
  if (node.kind <= Kind.LastToken || isFunctionExpression(node)) return true;
  if (levels === 0) return false;
  if (isAccess(node)) {
    const isKeyInert = ts.isPropertyAccessExpression(node) || isInert(node.argumentExpression, levels - 1);
    return isKeyInert && isInert(node.expression, levels - 1);
  }
  if (!ts.isBinaryExpression(node) || node.operatorToken.kind >= Kind.FirstAssignment) return false;
  return isInert(node.left, levels - 1) && isInert(node.right, levels - 1);
}

/** Lowers what comes before a `.`, `[` or `(`, and leaves the chain if that is a `?.` and finds null. */
export function lowerOwner(lowering: Lowering, link: Access | TS.CallExpression, use?: Use): Expression {
  const value = lowerExpression(lowering, link.expression, use);
  if (!link.questionDotToken || lowering.shortCircuit === undefined) return value;
  const owner = lowering.keep(value);
  lowering.jumpIf(isNull(owner), lowering.shortCircuit);
  return owner;
}

function lowerLink(lowering: Lowering, node: TS.Expression, use: Use): Expression {
  if (ts.isCallExpression(node)) return lowerCall(lowering, node, use);
  const meaning = meaningOf(lowering.module, node);
  return withKnownFunctions(
    lowering,
    node,
    meaning ? valueOf(lowering, meaning, node) : referenceTo(lowering, node).read(),
  );
}

function endsOptionalChain(node: TS.Node): boolean {
  if (!ts.isOptionalChain(node)) return false;
  let link: TS.Node = node;
  while (ts.isNonNullExpression(link.parent)) link = link.parent;
  return !ts.isOptionalChain(link.parent) || link.parent.expression !== link;
}

function lowerOptionalChain(lowering: Lowering, node: TS.Expression, use: Use): Expression {
  const into = use.into ?? lowering.newVariable();
  const [whenNull, done] = [lowering.newBlock(), lowering.newBlock()];
  const outer = lowering.shortCircuit;
  lowering.shortCircuit = whenNull;
  lowering.set(into, lowerLink(lowering, node, { ...use, into }));
  lowering.shortCircuit = outer;
  lowering.jump(done);
  lowering.enter(whenNull);
  lowering.assign(into, NULL);
  lowering.enter(done);
  return variable(into);
}

function lowerDelete(lowering: Lowering, node: TS.DeleteExpression): Expression {
  referenceTo(lowering, node.expression).write(NULL, lowering.site(node));
  return UNKNOWN;
}

function lowerJsxPart(lowering: Lowering, { expression }: TS.JsxExpression | TS.JsxSpreadAttribute): void {
  if (!expression) return;
  lowering.abandon(
    [lowerExpression(lowering, expression)],
    because.givenToComponent(lowering.site(expression)),
  );
}

/** Literals, and templates and JSX, of which only the expressions inside matter. */
function lowerOther(lowering: Lowering, node: TS.Node): Expression {
  const meaning = meaningOf(lowering.module, node);
  if (meaning) return valueOf(lowering, meaning, node);
  const lowerParts = (part: TS.Node): void => {
    if (ts.isJsxExpression(part) || ts.isJsxSpreadAttribute(part)) lowerJsxPart(lowering, part);
    else if (ts.isExpression(part)) lowerExpression(lowering, part);
    else if (!ts.isTypeNode(part)) ts.forEachChild(part, lowerParts);
  };
  ts.forEachChild(node, lowerParts);
  return UNKNOWN;
}
