import { number, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import {
  child,
  type Node,
  operatorOf,
  optionalChild,
  UnsupportedCode,
  withoutParentheses,
} from "../syntax/node.js";
import { binary, characterLiteral, complement, isBinaryOperator, not, numberLiteral } from "./arithmetic.js";
import { lowerAssembly } from "./assembly.js";
import { lowerCall } from "./calls.js";
import { branchOn, isLogical, lowerCondition } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerInitialiserList } from "./declarations.js";
import { addressOf, copy, locate, read, structureAt, write } from "./locations.js";
import { lowerBlockValue } from "./statements.js";
import { lowerSizeof, typeOf } from "./type-of.js";
import { bytesOf, type CType, isBoolean, isPlainInteger, isPointer, sizeOf } from "./types.js";

interface Operand {
  readonly value: Expression;
  readonly type: CType | undefined;
}

function scaled({ value }: Operand, pointer: CType | undefined): Expression {
  return isPointer(pointer) ? binary("*", value, sizeOf(pointer.target)) : value;
}

function combine(operator: string, left: Operand, right: Operand): Expression {
  if (operator === ">") return binary("<", right.value, left.value);
  if (operator === ">=") return binary("<=", right.value, left.value);
  if (operator === "+") return binary("+", scaled(left, right.type), scaled(right, left.type));
  if (operator === "-" && isPointer(right.type)) {
    return binary("/", binary("-", left.value, right.value), sizeOf(right.type.target));
  }
  if (operator === "-") return binary("-", left.value, scaled(right, left.type));
  if (!isBinaryOperator(operator)) throw new UnsupportedCode(`it uses the operator \`${operator}\``);
  return binary(operator, left.value, right.value);
}

function lowerOperand(context: Context, node: Node, isAdditive: boolean, mayAlias = false): Operand {
  return { value: lowerValue(context, node, mayAlias), type: isAdditive ? typeOf(context, node) : undefined };
}

function lowerBinary(context: Context, node: Node, mayAlias: boolean): Expression {
  if (isLogical(node)) {
    return context.choose(
      (whenTrue, whenFalse) => lowerCondition(context, node, whenTrue, whenFalse),
      () => number(1),
      () => number(0),
    );
  }
  const operator = operatorOf(node) ?? "";
  const isAdditive = operator === "+" || operator === "-";
  const right = child(node, "right");
  const isBase = mayAlias && isAdditive && (operator === "-" || !isPointer(typeOf(context, right)));
  const left = lowerOperand(context, child(node, "left"), isAdditive, isBase);
  return combine(operator, left, lowerOperand(context, right, isAdditive));
}

function lowerUnary(context: Context, node: Node): Expression {
  const operand = lowerValue(context, child(node, "argument"));
  const operator = operatorOf(node);
  if (operator === "!") return not(operand);
  if (operator === "~") return complement(operand);
  return operator === "-" ? binary("-", number(0), operand) : operand;
}

function lowerChoice(context: Context, node: Node, mayAlias: boolean): Expression {
  const condition = child(node, "condition");
  const consequence = optionalChild(node, "consequence");
  const alternative = (): Expression => lowerValue(context, child(node, "alternative"), mayAlias);
  if (consequence) {
    return context.choose(
      (whenTrue, whenFalse) => lowerCondition(context, condition, whenTrue, whenFalse),
      () => lowerValue(context, consequence, mayAlias),
      alternative,
    );
  }
  const first = context.builder.hold(lowerValue(context, condition, mayAlias));
  return context.choose(
    (whenTrue, whenFalse) => branchOn(context, first, whenTrue, whenFalse, condition),
    () => first,
    alternative,
  );
}

function lowerMember(context: Context, node: Node, mayAlias: boolean): Expression {
  const type = typeOf(context, node);
  const location = locate(context, node);
  // An array that can hold addresses is loaded like a pointer, as it is where its type is out of reach.
  if (type?.kind === "array" && bytesOf(type.target) && !isPointer(type.target)) return addressOf(location);
  return read(location, mayAlias && type?.kind !== "pointer" && !isPlainInteger(type));
}

/** The value of `node` once it is converted to `type`, as by an assignment. */
export function lowerConverted(
  context: Context,
  node: Node,
  type: CType | undefined,
  mayAlias = false,
): Expression {
  const value = lowerValue(context, node, isPointer(type) || mayAlias);
  return isBoolean(type) && isPointer(typeOf(context, node)) ? not(not(value)) : value;
}

function isWhole(context: Context, ...sides: Node[]): boolean {
  return sides.some((side) => {
    const kind = typeOf(context, side)?.kind;
    return kind === "record" || (kind === "scalar" && context.bindingOf(side)?.storage === "aggregate");
  });
}

/** Assignments, `++` and `--`. */
function lowerUpdate(context: Context, node: Node, isUsed: boolean): Expression {
  const { builder } = context;
  const isStep = node.type === "update_expression";
  const target = child(node, isStep ? "argument" : "left");
  const type = typeOf(context, target);
  const operator = (operatorOf(node) ?? "").slice(0, -1);
  const source = isStep ? undefined : child(node, "right");

  if (source && !operator && isWhole(context, target, source)) {
    const to = structureAt(locate(context, target));
    copy(context, to, source, node);
    return to;
  }

  let value = source ? lowerConverted(context, source, operator ? undefined : type) : number(1);
  const location = locate(context, target);
  const isPostfix = isStep && node.children[0] === target;
  const before = isPostfix && isUsed ? builder.hold(read(location)) : undefined;
  if (operator)
    value = combine(operator, { value: before ?? read(location), type }, { value, type: undefined });
  if (isUsed && !before && location.kind !== "variable") value = builder.hold(value);
  write(context, location, value, node);

  const binding = context.bindingOf(target);
  if (binding && !(value.kind === "number" && value.value === 0)) binding.isSet = true;
  return before ?? (location.kind === "variable" ? location : value);
}

/** `mayAlias`: the value is used as a pointer. */
export function lowerValue(context: Context, expression: Node, mayAlias = false): Expression {
  const node = withoutParentheses(expression);
  switch (node.type) {
    case "number_literal":
      return numberLiteral(node.text);
    case "char_literal":
      return characterLiteral(node.text);
    case "null":
    case "false":
      return number(0);
    case "true":
      return number(1);
    case "string_literal":
    case "concatenated_string":
    case "offsetof_expression":
    case "alignof_expression":
      return UNKNOWN;
    case "preproc_defined":
      return { kind: "named", name: node.children[0]?.text ?? "" };
    case "sizeof_expression":
      return lowerSizeof(context, node);
    case "identifier":
    case "subscript_expression":
      return read(locate(context, node), mayAlias && !isPlainInteger(typeOf(context, node)));
    case "field_expression":
      return lowerMember(context, node, mayAlias);
    case "pointer_expression":
      if (operatorOf(node) === "&") return addressOf(locate(context, child(node, "argument")));
      return read(locate(context, node));
    case "cast_expression":
      return lowerConverted(context, child(node, "value"), typeOf(context, node), mayAlias);
    case "unary_expression":
      return lowerUnary(context, node);
    case "binary_expression":
      return lowerBinary(context, node, mayAlias);
    case "conditional_expression":
      return lowerChoice(context, node, mayAlias);
    case "assignment_expression":
    case "update_expression":
      return lowerUpdate(context, node, true);
    case "comma_expression":
      lowerEffect(context, child(node, "left"));
      return lowerValue(context, child(node, "right"), mayAlias);
    case "call_expression":
      return lowerCall(context, node, mayAlias ? "pointer" : "value");
    case "asm":
      return lowerAssembly(context, node);
    case "compound_literal_expression":
      return lowerInitialiserList(context, child(node, "value"), typeOf(context, node));
    case "initializer_list":
      return lowerInitialiserList(context, node, undefined);
    case "compound_statement":
    case "sequence":
      return lowerBlockValue(context, node, mayAlias);
    default:
      throw new UnsupportedCode(`it has a ${node.type.replaceAll("_", " ")} where a value should be`);
  }
}

/** Lowers an expression whose value is dropped. */
export function lowerEffect(context: Context, expression: Node): void {
  const node = withoutParentheses(expression);
  if (node.type === "assignment_expression" || node.type === "update_expression") {
    lowerUpdate(context, node, false);
  } else if (node.type === "call_expression") lowerCall(context, node, "nothing");
  else if (node.type === "cast_expression") lowerEffect(context, child(node, "value"));
  else if (node.type === "comma_expression") for (const part of node.children) lowerEffect(context, part);
  else {
    const value = lowerValue(context, node);
    // Reading through a stale address is a fault even if nothing comes of it.
    if (value.kind === "load" || value.kind === "unary" || value.kind === "binary")
      context.builder.hold(value);
  }
}
