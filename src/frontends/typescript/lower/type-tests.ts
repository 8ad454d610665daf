/**
 * `instanceof` and `typeof`, which the IR cannot ask.
 *
 * A test gives the same answer when it is repeated. Where that answer rules out an address, the path
 * gives up on the value: if it is an address after all, that path cannot happen.
 */
import { variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { RUNTIME } from "../modules/resolver.js";
import { meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { unwrap } from "../syntax/nodes.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { because } from "./reasons.js";
import { answer, isNotNull, isNull, not, ZERO } from "./values.js";

const HOLDS_NO_ADDRESS = new RegExp(
  `^(\\w+Array|Buffer|ArrayBuffer|DataView|\\w*Error|${RUNTIME}:(Page|Folio))$|^(number|bigint|string|boolean)$`,
);
const EQUALITY = /^[=!]==?$/;

/** Undefined if `node` is no such test. */
export function lowerTypeTest(lowering: Lowering, node: TS.BinaryExpression): Expression | undefined {
  const { operatorToken, left, right } = node;
  if (operatorToken.kind === Kind.InstanceOfKeyword) {
    const type = externalName(meaningOf(lowering.module, right)) || right.getText();
    return lowerTest(lowering, left, type);
  }
  const query = unwrap(left);
  if (!ts.isTypeOfExpression(query) || !ts.isStringLiteralLike(right)) return undefined;
  const operator = operatorToken.getText();
  if (!EQUALITY.test(operator)) return undefined;
  const isOfType =
    right.text === "undefined"
      ? isNull(lowerExpression(lowering, query.expression))
      : lowerTest(lowering, query.expression, right.text);
  return operator.startsWith("!") ? not(isOfType) : isOfType;
}

function lowerTest(lowering: Lowering, subject: TS.Expression, type: string): Expression {
  const value = lowering.keep(lowerExpression(lowering, subject));
  const result = lowering.newVariable();
  lowering.assign(result, ZERO);
  lowering.when(isNotNull(value), () => {
    const isOfType = answer(type, value);
    lowering.assign(result, isOfType);
    const giveUp = (): Expression => lowering.abandon([value], because.typeTested(lowering.site(subject)));
    if (type === `${RUNTIME}:Address` || type === "object") lowering.when(not(isOfType), giveUp);
    else if (HOLDS_NO_ADDRESS.test(type)) lowering.when(isOfType, giveUp);
  });
  return variable(result);
}
