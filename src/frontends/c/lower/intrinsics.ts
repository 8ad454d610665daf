/** Macros that stand for an operator, a terminator or an instruction of the IR. */
import { number, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { isDeclaringMacro } from "../syntax/annotations.js";
import { type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import { binary } from "./arithmetic.js";
import type { Context } from "./context.js";
import { declareByMacro } from "./declarations.js";
import { lowerEffect, lowerValue } from "./expressions.js";
import { typeOf } from "./type-of.js";
import { targetOf } from "./types.js";

type Intrinsic = (context: Context, first: Node, second: Node | undefined) => Expression | undefined;

const NEVER_RETURN = new Set(
  "BUG panic unreachable __builtin_unreachable __builtin_trap BUILD_BUG do_exit make_task_dead".split(" "),
);

const configured: Intrinsic = (_, option) => ({ kind: "named", name: option.text });

const extreme =
  (operator: "min" | "max"): Intrinsic =>
  (context, first, second) =>
    second && binary(operator, lowerValue(context, first), lowerValue(context, second));

const INTRINSICS: ReadonlyMap<string, Intrinsic> = new Map(
  Object.entries<Intrinsic>({
    IS_ENABLED: configured,
    IS_BUILTIN: configured,
    IS_REACHABLE: configured,
    ERR_PTR: (context, code) => ({ kind: "unary", operator: "error", operand: lowerValue(context, code) }),
    container_of: (context, member) => ({
      kind: "unary",
      operator: "container",
      operand: lowerValue(context, member, true),
    }),
    min: extreme("min"),
    max: extreme("max"),

    // The rest are the front end's own, for its models of the kernel's macros.
    __defer(context, code) {
      context.defer(() => lowerEffect(context, code));
      return UNKNOWN;
    },
    __unknown_cleanup(context, name, variable) {
      const reason = `the definition of the cleanup \`${name.text}\` is not in reach: add its tree with \`--kernel\``;
      if (variable) context.abandon([lowerValue(context, variable)], variable, reason);
      return UNKNOWN;
    },
    /** Whether a pointer is to the named structure, as one that is written `&member` is taken to be. */
    __points_to(context, pointer, record) {
      const target = targetOf(typeOf(context, pointer));
      const isMeant = target
        ? target.kind === "record" && target.name === record?.text
        : operatorOf(withoutParentheses(pointer)) === "&";
      return number(Number(isMeant));
    },
  }),
);

export function isIntrinsic(name: string): boolean {
  return INTRINSICS.has(name) || NEVER_RETURN.has(name) || name === "__unknown" || isDeclaringMacro(name);
}

/** Undefined for any other name. */
export function lowerIntrinsic(
  context: Context,
  name: string,
  given: readonly Node[],
): Expression | undefined {
  const [first, second] = given;
  if (NEVER_RETURN.has(name) || context.surroundings.neverReturns(name)) {
    context.builder.end({ kind: "stop" });
    return UNKNOWN;
  }
  if (name === "__unknown") return UNKNOWN;
  if (!first) return undefined;
  if (!isDeclaringMacro(name) || first.type !== "identifier")
    return INTRINSICS.get(name)?.(context, first, second);
  declareByMacro(context, first, given.slice(1));
  return UNKNOWN;
}
