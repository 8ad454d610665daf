/** `call`, `apply` and `bind`. */
import { NULL } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { ts, type TS } from "../compiler.js";
import { memberDeclaration } from "../types/queries.js";
import { lowerAppliedArguments, lowerArguments, OPEN_ARGUMENTS } from "./arguments.js";
import { type Callable, lowerCallable } from "./callables.js";
import { invoke, visibleSignature } from "./calls.js";
import { lowerExpression } from "./expressions.js";
import type { Lowering, Use } from "./lowering.js";
import { synthesise } from "./synthetic.js";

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
  if (!self || ts.isSpreadElement(self) || memberDeclaration(lowering.module, method.expression, name)) {
    return undefined;
  }
  const unbound = lowerCallable(lowering, method.expression, true);
  const receiver = lowering.keep(lowerExpression(lowering, self));
  const callable = { ...unbound, receiver: unbound.callee.kind === "api" ? undefined : receiver };
  if (name === "bind") {
    return bind(lowering, callable, lowerArguments(lowering, rest, undefined).values, call);
  }
  const signature = visibleSignature(callable);
  const [list] = rest;
  const given =
    name === "apply" && list
      ? lowerAppliedArguments(lowering, list, signature)
      : lowerArguments(lowering, rest, signature);
  return invoke(lowering, callable, given, call, use);
}

/** A closure of the function, its receiver and the bound values, whose body makes the call. */
function bind(
  lowering: Lowering,
  callable: Callable,
  bound: readonly Expression[],
  call: TS.Node,
): Expression {
  const { callee, receiver = NULL } = callable;
  const values = [callee.kind === "value" ? callee.value : NULL, receiver, ...bound];
  const parameters = Math.max(1, OPEN_ARGUMENTS - bound.length);
  const outline = { name: callee.name, site: lowering.site(call), captures: values.length, parameters };
  const target = synthesise(
    lowering,
    outline,
    (body, { captures: [value = NULL, self, ...leading], parameters }) => {
      const inner = {
        ...callable,
        callee: callee.kind === "value" ? { ...callee, value } : callee,
        receiver: callable.receiver && self,
      };
      return invoke(body, inner, { values: [...leading, ...parameters], sites: [] }, call, {});
    },
  );
  return { kind: "function", target, captures: values };
}
