/**
 * `instanceof` and `typeof`, which the IR cannot ask.
 *
 * The answer is known for the address of a mapping. For any other value it is the same when the test is repeated.
 */
import { AS_ADDRESS } from "../../../api/javascript.js";
import { variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { RUNTIME } from "../modules/resolver.js";
import { meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { unwrap } from "../syntax/nodes.js";
import { absentMethod, dispatch } from "./dispatch.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering } from "./lowering.js";
import { answer, isNotNull, isNull, not, ONE, ZERO } from "./values.js";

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
    lowering.assign(result, answer(type, value));
    const holdsForAddress = type === `${RUNTIME}:Address` || type === "object";
    if (!holdsForAddress && !HOLDS_NO_ADDRESS.test(type)) return;
    const site = lowering.site(subject);
    const call = { receiver: value, arguments: [], argumentSites: [], site };
    const address = dispatch(lowering, AS_ADDRESS, absentMethod(lowering, site), call);
    lowering.when(isNotNull(address), () => lowering.assign(result, holdsForAddress ? ONE : ZERO));
  });
  return variable(result);
}
