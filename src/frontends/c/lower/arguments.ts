/** The arguments of a call. An address that is only printed or compared is not passed on, as that is no use of it. */
import { number, UNKNOWN } from "../../../ir/builder.js";
import type { Callee, Expression } from "../../../ir/ir.js";
import type { Node } from "../syntax/node.js";
import { STRING } from "../syntax/tokens.js";
import { branchOn } from "./conditions.js";
import type { Context } from "./context.js";
import { lowerEffect, lowerValue } from "./expressions.js";

const STRINGS = new RegExp(STRING, "g");
const CONVERSION = /%[-+ #0]*(\*?)\d*(?:\.(\*?)\d*)?[hlLzjt]*(p[A-Za-z]?|[A-Za-z%]|")/g;
/** `%s`, and the extensions of `%p` that show what the pointer points to. */
const READS = /^(?:s|p[^xKeSsBFf])$/;
const COMPARISON = /^(?:[=!]=|[<>]=?)$/;
const ASSERTION =
  /^(?:\w+_)?(?:ASSERT|EXPECT|VERIFY|assert)(?:\d[A-Z]?)?(?:_PTR)?(?:_(?:EQ|NE|LT|LE|GT|GE|TRUE|FALSE|(?:NOT_)?NULL))?$/;

/** For each argument that a format takes, whether only its value is shown. */
function conversionsOf(format: string): boolean[] {
  // The closing quotes stay, for a conversion that a macro ends, as in `"%" PRIx64`.
  const text = format.match(STRINGS)?.join("") ?? "";
  return [...text.matchAll(CONVERSION)].flatMap(([, width, precision, conversion = ""]) =>
    conversion === "%"
      ? []
      : [...[width, precision].filter(Boolean).map(() => true), !READS.test(conversion)],
  );
}

/** Says of each position whether the callee looks at the value alone, and not at what it points to. */
function takesValuesOnly(
  context: Context,
  callee: Callee,
  given: readonly Node[],
): (at: number) => boolean | undefined {
  const isAssertion = ASSERTION.test(callee.name) && !context.surroundings.isFunction(callee.name);
  if (isAssertion || given.some(({ text }) => COMPARISON.test(text))) return () => true;
  const format = given.findIndex(({ type, text }) => type === "string_literal" && text.includes("%"));
  const conversions = format < 0 || /scanf/.test(callee.name) ? [] : conversionsOf(given[format]?.text ?? "");
  return (at) => conversions[at - format - 1];
}

/** A statement that is given to a macro may or may not be run. */
function lowerOptional(context: Context, statements: Node): Expression {
  return context.choose(
    (whenTrue, whenFalse) => branchOn(context, UNKNOWN, whenTrue, whenFalse),
    () => lowerValue(context, statements),
    () => UNKNOWN,
  );
}

export function lowerArguments(context: Context, callee: Callee, given: readonly Node[]): Expression[] {
  const effect = callee.kind === "api" ? callee.effect : undefined;
  const isValueOnly = takesValuesOnly(context, callee, given);
  return given.map((argument, at) => {
    if (argument.type === "sequence") return lowerOptional(context, argument);
    if (isValueOnly(at)) {
      lowerEffect(context, argument);
      return UNKNOWN;
    }
    const value = lowerValue(context, argument, effect?.kind === "unmap" && effect.argument === at);
    // The rows of the functions that print do not say which arguments they read.
    if (effect && isValueOnly(at) === false) {
      context.builder.hold({
        kind: "load",
        place: { base: value, key: number(0), site: context.site(argument) },
      });
    }
    return value;
  });
}
