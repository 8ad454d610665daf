/** Builds expressions, and folds those whose operands are numbers. */
import { number, UNKNOWN } from "../../../ir/builder.js";
import type { BinaryOperator, Expression } from "../../../ir/ir.js";

type Fold = (left: bigint, right: bigint) => bigint | boolean | undefined;

const isShift = (count: bigint): boolean => count >= 0n && count < 64n;

const FOLDS: Readonly<Record<BinaryOperator, Fold>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => (right === 0n ? undefined : left / right),
  "%": (left, right) => (right === 0n ? undefined : left % right),
  "&": (left, right) => left & right,
  "|": (left, right) => left | right,
  "^": (left, right) => left ^ right,
  "<<": (left, right) => (isShift(right) ? left << right : undefined),
  ">>": (left, right) => (isShift(right) && left >= 0n ? left >> right : undefined),
  "==": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  min: (left, right) => (left < right ? left : right),
  max: (left, right) => (left < right ? right : left),
};

const ESCAPES: Readonly<Record<string, number>> = { "0": 0, t: 9, n: 10, r: 13, "'": 39, "\\": 92 };

/** A value too large for a JavaScript number is a constant that equals only itself. */
function integer(value: bigint): Expression {
  return Number.isSafeInteger(Number(value)) ? number(Number(value)) : { kind: "named", name: `${value}` };
}

export function isBinaryOperator(operator: string): operator is BinaryOperator {
  return Object.hasOwn(FOLDS, operator);
}

export function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  if (right.kind === "number" && left.kind === "number") {
    const folded = FOLDS[operator](BigInt(left.value), BigInt(right.value));
    return folded === undefined ? UNKNOWN : integer(BigInt(folded));
  }
  const isScaling = operator === "*" || operator === "/";
  if (isScaling && right.kind === "number" && right.value === 1) return left;
  return { kind: "binary", operator, left, right };
}

export function not(operand: Expression): Expression {
  return operand.kind === "number"
    ? number(Number(operand.value === 0))
    : { kind: "unary", operator: "!", operand };
}

export function complement(operand: Expression): Expression {
  return operand.kind === "number"
    ? integer(~BigInt(operand.value))
    : { kind: "unary", operator: "~", operand };
}

export function numberLiteral(text: string): Expression {
  const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)[ul]*$/i.exec(text) ?? [];
  if (!digits) return UNKNOWN;
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  return integer(sign === "-" ? -value : value);
}

export function characterLiteral(text: string): Expression {
  const [, backslash, character] = /^'(\\?)(.)'$/.exec(text) ?? [];
  const code = backslash ? ESCAPES[character ?? ""] : character?.charCodeAt(0);
  return code === undefined ? { kind: "named", name: text } : number(code);
}
