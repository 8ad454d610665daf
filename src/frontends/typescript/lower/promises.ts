import { UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { unwrap } from "../syntax/nodes.js";
import { parameterCount } from "./arguments.js";
import { lowerArrayMethod } from "./array-methods.js";
import { lowerCallable } from "./callables.js";
import { callBack, visibleSignature } from "./calls.js";
import { lowerExpression } from "./expressions.js";
import { arrayOf } from "./literals.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { because } from "./reasons.js";
import { synthesise } from "./synthetic.js";

export function lowerAwait(lowering: Lowering, node: TS.AwaitExpression, use: Use): Expression {
  const awaitSite = lowering.site(node);
  const wait = (operand: TS.Expression, resultUse: Use): Expression =>
    lowering.await(lowerExpression(lowering, operand, { awaitSite }), awaitSite, resultUse);
  const list = awaitedTogether(lowering, node.expression);
  if (list && ts.isArrayLiteralExpression(list) && !list.elements.some(ts.isSpreadElement)) {
    return arrayOf(
      lowering,
      list.elements.map((promise) => wait(promise, {})),
      awaitSite,
    );
  }
  const method = list && ts.isCallExpression(list) && !ts.isOptionalChain(list) ? list.expression : undefined;
  const isMapping = method && ts.isPropertyAccessExpression(method) && method.name.text === "map";
  const results =
    isMapping && lowerArrayMethod(lowering, method, list as TS.CallExpression, { eachAwaitSite: awaitSite });
  return results || wait(node.expression, use);
}

/** The argument of `Promise.all`. Its promises are taken to be awaited one after another. */
function awaitedTogether(lowering: Lowering, operand: TS.Expression): TS.Expression | undefined {
  const call = unwrap(operand);
  const isAll =
    ts.isCallExpression(call) && externalName(meaningOf(lowering.module, call.expression)) === "Promise.all";
  return isAll && call.arguments[0] ? unwrap(call.arguments[0]) : undefined;
}

/** The executor runs at once, in the context that makes the promise. If it takes `reject`, it may use it. */
export function lowerNewPromise(
  lowering: Lowering,
  executor: TS.Expression,
  node: TS.Node,
  use: Use,
): Expression {
  const site = lowering.site(node);
  const target = synthesise(lowering, { name: "resolve", site, parameters: 1 }, (body, { parameters }) =>
    body.abandon(parameters, because.resolved(site)),
  );
  const settle: Expression = { kind: "function", target, captures: [] };
  const callable = lowerCallable(lowering, executor, false);
  callBack(lowering, callable, [settle, settle], node, DISCARDED);
  const mayReject = parameterCount(visibleSignature(callable)) > 1;
  return foreignPromise(lowering, "Promise", site, use, mayReject ? UNKNOWN : undefined);
}

/** A promise that the runtime's scheduler knows nothing of. Awaiting it throws if `isRejected` holds. */
export function foreignPromise(
  lowering: Lowering,
  name: string,
  site: Site,
  use: Use,
  isRejected?: Expression,
): Expression {
  const call = { arguments: [], argumentSites: [], site };
  if (!isRejected)
    return lowering.call({ ...call, callee: lowering.module.program.unseen(name), givesPromise: true }, use);
  const callee = synthesise(lowering, { name, site, kind: "async" }, (body) => {
    const value = body.await(foreignPromise(body, name, site, { awaitSite: site }), site, {});
    body.when(isRejected, () => body.end({ kind: "throw", site }));
    return value;
  });
  return lowering.call({ ...call, callee }, use);
}
