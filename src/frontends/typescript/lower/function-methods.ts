/** `call`, `apply` and `bind`. */
import { FunctionBuilder, NULL, variable } from "../../../ir/builder.js";
import type { Callee, Expression, FunctionRef, IrFunction } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import { memberIn, shapeOf } from "../program/shapes.js";
import { unwrap } from "../syntax/nodes.js";
import { lowerArguments } from "./arguments.js";
import { type Callable, lowerCallable } from "./callables.js";
import { invoke, visibleSignature } from "./calls.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering, Use } from "./lowering.js";
import { because } from "./reasons.js";

/** How many arguments a bound function passes on, beyond those that are bound. */
const OPEN_PARAMETERS = 3;

/** Undefined unless `call` is of such a method. */
export function lowerFunctionMethod(
  lowering: Lowering,
  method: TS.PropertyAccessExpression,
  call: TS.CallExpression,
  use: Use,
): Expression | undefined {
  const name = method.name.text;
  if (name !== "call" && name !== "apply" && name !== "bind") return undefined;
  const [self, ...rest] = call.arguments;
  if (!self || ts.isSpreadElement(self) || memberIn(shapeOf(lowering.module, method.expression), name)) {
    return undefined;
  }
  const unbound = lowerCallable(lowering, method.expression, true);
  const receiver = lowering.keep(lowerExpression(lowering, self));
  const callable = { ...unbound, receiver: unbound.callee.kind === "api" ? undefined : receiver };
  if (name === "bind") {
    return bind(callable, lowerArguments(lowering, rest, undefined).values, lowering.site(call));
  }
  const list = name === "apply" && rest[0] ? unwrap(rest[0]) : undefined;
  if (list && !ts.isArrayLiteralExpression(list))
    return lowering.abandon(
      [receiver, lowerExpression(lowering, list)],
      because.spreadIntoCall(lowering.site(list)),
    );
  const given = lowerArguments(lowering, list?.elements ?? rest, visibleSignature(callable));
  return invoke(lowering, callable, given, call, use);
}

/** A closure of the function, its receiver and the bound values, whose body makes the call. */
function bind({ callee, receiver = NULL }: Callable, bound: readonly Expression[], site: Site): Expression {
  const captures = [callee.kind === "value" ? callee.value : NULL, receiver, ...bound];
  const body = forwarder(callee, bound.length, site);
  const target: FunctionRef = {
    kind: "function",
    name: body.name,
    mayReachApi: () => true,
    body: () => body,
  };
  return { kind: "function", target, captures };
}

function forwarder(callee: Callee, boundCount: number, site: Site): IrFunction {
  const builder = new FunctionBuilder();
  const [target, receiver, result] = [builder.newVariable(), builder.newVariable(), builder.newVariable()];
  const passed = Array.from({ length: boundCount + OPEN_PARAMETERS }, () => builder.newVariable());
  builder.emit({
    kind: "call",
    callee: callee.kind === "value" ? { ...callee, value: variable(target) } : callee,
    receiver: callee.kind === "api" ? undefined : variable(receiver),
    arguments: passed.map(variable),
    argumentSites: [],
    result,
    site,
  });
  builder.end({ kind: "return", value: variable(result), site });
  return {
    name: callee.name,
    site,
    kind: "plain",
    variables: builder.variables,
    parameters: passed.slice(boundCount),
    captures: [target, receiver, ...passed.slice(0, boundCount)],
    blocks: builder.blocks,
  };
}
