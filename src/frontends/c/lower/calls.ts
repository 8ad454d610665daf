import { UNKNOWN, variable } from "../../../ir/builder.js";
import type { Callee, Expression } from "../../../ir/ir.js";
import { isDeclaringMacro } from "../syntax/annotations.js";
import { child, type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import { binary } from "./arithmetic.js";
import type { Context } from "./context.js";
import { declare } from "./declarations.js";
import { lowerValue } from "./expressions.js";
import { forget } from "./locations.js";

/** What becomes of a call's result. */
export type Use = "nothing" | "value" | "pointer" | "condition";

const NEVER_RETURN = new Set(
  "BUG panic unreachable __builtin_unreachable __builtin_trap BUILD_BUG".split(" "),
);

/** The lock classes of `guard()` and `scoped_guard()` that sleep, with the call that each makes. */
const SLEEPING_GUARDS = new Map([
  ["mutex", "mutex_lock"],
  ["rwsem_read", "down_read"],
  ["rwsem_write", "down_write"],
]);

export function lowerGuard(context: Context, lockClass: Node | undefined, guard: Node): void {
  const name = SLEEPING_GUARDS.get(lockClass?.text ?? "");
  if (!name) return;
  const callee = context.surroundings.callee(name);
  context.builder.emit({ kind: "call", callee, arguments: [], argumentSites: [], site: context.site(guard) });
}

/** Macros that stand for an operator or a terminator of the IR. Undefined for any other name. */
function lowerIntrinsic(
  context: Context,
  name: string,
  [first, second]: readonly Node[],
): Expression | undefined {
  if (NEVER_RETURN.has(name) || context.surroundings.neverReturns(name)) {
    context.builder.end({ kind: "stop" });
    return UNKNOWN;
  }
  if (name === "__unknown") return UNKNOWN;
  if (!first) return undefined;
  switch (name) {
    case "IS_ENABLED":
    case "IS_BUILTIN":
    case "IS_REACHABLE":
      return { kind: "named", name: first.text };
    case "ERR_PTR":
      return { kind: "unary", operator: "error", operand: lowerValue(context, first) };
    case "container_of":
      return { kind: "unary", operator: "container", operand: lowerValue(context, first, true) };
    case "min":
    case "max":
      return second && binary(name, lowerValue(context, first), lowerValue(context, second));
    default:
      if (!isDeclaringMacro(name) || first.type !== "identifier") return undefined;
      declare(context, first, { kind: "record", name: "" });
      return UNKNOWN;
  }
}

function lowerCallee(context: Context, node: Node): Callee {
  if (
    node.type === "identifier" &&
    !context.lookUp(node.text) &&
    !context.surroundings.globalType(node.text)
  ) {
    return context.surroundings.callee(node.text);
  }
  const isDereference = node.type === "pointer_expression" && operatorOf(node) === "*";
  const pointer = isDereference ? child(node, "argument") : node;
  return { kind: "value", name: pointer.text, value: lowerValue(context, pointer) };
}

export function lowerCall(context: Context, node: Node, use: Use): Expression {
  const { builder } = context;
  const written = withoutParentheses(child(node, "function"));
  const given = child(node, "arguments").children;
  if (written.type === "identifier" && !context.lookUp(written.text)) {
    const intrinsic = lowerIntrinsic(context, written.text, given);
    if (intrinsic) return intrinsic;
  }
  if (context.isInDirective) return { kind: "named", name: node.text };
  if (written.type === "call_expression" && child(written, "function").text === "guard") {
    lowerGuard(context, child(written, "arguments").children[0], node);
    return UNKNOWN;
  }

  const callee = lowerCallee(context, written);
  const unmapped = callee.kind === "api" && callee.effect.kind === "unmap" ? callee.effect.argument : -1;
  const values = given.map((argument, at) => lowerValue(context, argument, at === unmapped));
  const result = use === "nothing" ? undefined : builder.newVariable();
  builder.emit({
    kind: "call",
    callee,
    arguments: values,
    argumentSites: given.map((argument) => context.site(argument)),
    result,
    site: context.site(node),
    mayAlias: use === "pointer",
    isCondition: use === "condition",
  });

  // Only a macro has any use for a variable that holds nothing yet, and that is to set it.
  if (callee.kind === "function" && !context.surroundings.definesFunction(callee.name)) {
    for (const argument of given) if (context.bindingOf(argument)?.isSet === false) forget(context, argument);
  }
  return result === undefined ? UNKNOWN : variable(result);
}
