/** The `#if` arms that a definition stands under. */
import { groupBy } from "../../../util/maps.js";

/** One `#if` with its `#elif`s and its `#else`. */
export interface Conditional {
  /** What each arm tests, as in an `#if`. An `#else` tests nothing. */
  readonly tests: (string | undefined)[];
}

export interface Arm {
  readonly conditional: Conditional;
  readonly index: number;
}

export function testText(keyword: string, operand: string): string | undefined {
  if (keyword === "else") return undefined;
  if (!keyword.endsWith("def")) return operand.replace(/\s+/g, " ");
  return `${keyword.endsWith("ndef") ? "!" : ""}defined(${operand})`;
}

const ATOM = /^!?\w+(?:\(\w+\))?$/;

function negated(test: string): string {
  if (!ATOM.test(test)) return `!(${test})`;
  return test.startsWith("!") ? test.slice(1) : `!${test}`;
}

/** What must hold for code under all of `arms` to be compiled. */
export function conditionOf(arms: readonly Arm[]): string {
  const terms = arms.flatMap(({ conditional: { tests }, index }) =>
    tests.slice(0, index + 1).flatMap((test, at) => {
      if (test === undefined) return [];
      if (at < index) return negated(test);
      return /\|\||\?/.test(test) ? `(${test})` : test;
    }),
  );
  return terms.join(" && ");
}

/** Whether every configuration compiles one of these places. Each is given by its arms, outermost first. */
export function isExhaustive(places: readonly (readonly Arm[])[]): boolean {
  if (places.some((arms) => arms.length === 0)) return true;
  return [...groupBy(places, ([arm]) => arm?.conditional)].some(
    ([conditional, inside]) =>
      conditional?.tests.at(-1) === undefined &&
      conditional?.tests.every((_, index) =>
        isExhaustive(inside.filter(([arm]) => arm?.index === index).map((arms) => arms.slice(1))),
      ),
  );
}
