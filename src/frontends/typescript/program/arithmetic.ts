import { Kind, type TS } from "../compiler.js";

/** Undefined unless the operator gives an integer. */
export function calculate(operator: TS.SyntaxKind, left: number, right: number): number | undefined {
  const result = apply(operator, left, right);
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(result) ? result + 0 : undefined;
}

function apply(operator: TS.SyntaxKind, left: number, right: number): number {
  switch (operator) {
    case Kind.PlusToken:
      return left + right;
    case Kind.MinusToken:
      return left - right;
    case Kind.AsteriskToken:
      return left * right;
    case Kind.SlashToken:
      return left / right;
    case Kind.PercentToken:
      return left % right;
    case Kind.AsteriskAsteriskToken:
      return left ** right;
    case Kind.AmpersandToken:
      return left & right;
    case Kind.BarToken:
      return left | right;
    case Kind.CaretToken:
      return left ^ right;
    case Kind.LessThanLessThanToken:
      return left << right;
    case Kind.GreaterThanGreaterThanToken:
      return left >> right;
    case Kind.GreaterThanGreaterThanGreaterThanToken:
      return left >>> right;
    default:
      return NaN;
  }
}

export function calculateUnary(operator: TS.SyntaxKind, operand: number): number | undefined {
  if (operator === Kind.TildeToken) return ~operand;
  return operator === Kind.ExclamationToken ? Number(!operand) : calculate(operator, 0, operand);
}

/** A function of `Math`, by its qualified name. */
export function calculateCall(name: string, operands: readonly number[]): number | undefined {
  if (operands.length === 0) return undefined;
  if (name === "Math.min") return operands.reduce((a, b) => Math.min(a, b));
  if (name === "Math.max") return operands.reduce((a, b) => Math.max(a, b));
  return /^(Math\.(floor|ceil|trunc|round)|Number|BigInt)$/.test(name) ? operands[0] : undefined;
}
