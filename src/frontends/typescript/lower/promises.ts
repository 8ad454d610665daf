import type { Expression } from "../../../ir/ir.js";
import { ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { unwrap } from "../syntax/nodes.js";
import { lowerCallable } from "./callables.js";
import { callBack } from "./calls.js";
import { lowerExpression } from "./expressions.js";
import { arrayOf } from "./literals.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { because } from "./reasons.js";
import { synthesise } from "./synthetic.js";

export function lowerAwait(lowering: Lowering, node: TS.AwaitExpression, use: Use): Expression {
  const awaitSite = lowering.site(node);
  const wait = (operand: TS.Expression, resultUse: Use): Expression =>
    lowering.await(lowerExpression(lowering, operand, { awaitSite }), awaitSite, resultUse);
  const all = awaitedTogether(lowering, node.expression);
  if (!all) return wait(node.expression, use);
  const results = all.map((promise) => wait(promise, {}));
  return arrayOf(lowering, results, awaitSite);
}

/** The promises of `Promise.all([…])`, which are taken to be awaited one after another. */
function awaitedTogether(lowering: Lowering, operand: TS.Expression): readonly TS.Expression[] | undefined {
  const call = unwrap(operand);
  if (
    !ts.isCallExpression(call) ||
    externalName(meaningOf(lowering.module, call.expression)) !== "Promise.all"
  ) {
    return undefined;
  }
  const list = call.arguments[0] && unwrap(call.arguments[0]);
  return list && ts.isArrayLiteralExpression(list) && !list.elements.some(ts.isSpreadElement)
    ? list.elements
    : undefined;
}

/** The executor runs at once, in the context that makes the promise. */
export function lowerNewPromise(lowering: Lowering, executor: TS.Expression, node: TS.Node): Expression {
  const site = lowering.site(node);
  const target = synthesise(lowering, { name: "resolve", site, parameters: 1 }, (body, { parameters }) =>
    body.abandon(parameters, because.resolved(site)),
  );
  const settle: Expression = { kind: "function", target, captures: [] };
  callBack(lowering, lowerCallable(lowering, executor, false), [settle, settle], node, DISCARDED);
  const callee = lowering.module.program.unseen("Promise");
  return lowering.call({
    callee,
    arguments: [],
    argumentSites: [],
    site,
    givesPromise: true,
  });
}
