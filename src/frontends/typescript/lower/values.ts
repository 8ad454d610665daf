/** Shorthands for IR expressions. */
import { NULL, number, text, UNKNOWN } from "../../../ir/builder.js";
import type { BinaryOperator, Expression, MethodTable } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";

export const ZERO = number(0);
export const ONE = number(1);
export const LENGTH = text("length");
/** The fields of an iterator's result. */
export const DONE = text("done");
export const VALUE = text("value");

/** An unknown value that is not null. */
export const SOMETHING = binary("|", UNKNOWN, ONE);

export const object = (methods?: MethodTable): Expression => ({ kind: "object", methods });
export const global = (name: string): Expression => ({ kind: "global", name });
export const not = (operand: Expression): Expression => ({ kind: "unary", operator: "!", operand });
export const isNull = (value: Expression): Expression => binary("==", value, NULL);
export const isNotNull = (value: Expression): Expression => binary("!=", value, NULL);

export function binary(operator: BinaryOperator, left: Expression, right: Expression): Expression {
  return { kind: "binary", operator, left, right };
}

export function load(base: Expression, key: Expression, site: Site): Expression {
  return { kind: "load", place: { base, key, site } };
}

export function literal(value: number | string | null): Expression {
  if (value === null) return NULL;
  return typeof value === "number" ? number(value) : text(value);
}

/** The answer to a question that the IR cannot ask: unknown, but the same for the same value. */
export function answer(question: string, value: Expression): Expression {
  return binary("%", value, { kind: "named", name: question });
}
