// Terms and facts against plain arithmetic: whatever they conclude must hold for the actual numbers.
import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_FACTS, assumeTruth, rangeOf } from "../../src/engine/symbolic/path-condition.js";
import { cell, input, number, unknown } from "../../src/engine/symbolic/make.js";
import { binary } from "../../src/engine/symbolic/operators.js";
import { includes } from "../../src/engine/symbolic/range.js";
import type { Term } from "../../src/engine/symbolic/term.js";

const ARITHMETIC = {
  "+": (a: number, b: number) => a + b,
  "-": (a: number, b: number) => a - b,
  "&": (a: number, b: number) => a & b,
  "|": (a: number, b: number) => a | b,
  "==": (a: number, b: number) => Number(a === b),
  "!=": (a: number, b: number) => Number(a !== b),
  "<": (a: number, b: number) => Number(a < b),
  "<=": (a: number, b: number) => Number(a <= b),
  min: Math.min,
  max: Math.max,
};

type Formula = (inputs: number[]) => { term: Term; value: number };

const small = fc.integer({ min: -4, max: 8 });
const { formula } = fc.letrec<{ formula: Formula }>((tie) => ({
  formula: fc.oneof(
    { maxDepth: 3 },
    fc.nat(2).map((n): Formula => (inputs) => ({ term: input(n), value: inputs[n]! })),
    small.map((value): Formula => () => ({ term: number(value), value })),
    fc.tuple(tie("formula"), small).map(([of, factor]): Formula => (inputs) => {
      const { term, value } = of(inputs);
      return { term: binary("*", term, number(factor)), value: value * factor };
    }),
    fc
      .tuple(
        fc.constantFrom(...(Object.keys(ARITHMETIC) as (keyof typeof ARITHMETIC)[])),
        tie("formula"),
        tie("formula"),
      )
      .map(([operator, left, right]): Formula => (inputs) => {
        const [a, b] = [left(inputs), right(inputs)];
        return { term: binary(operator, a.term, b.term), value: ARITHMETIC[operator](a.value, b.value) };
      }),
  ),
}));

test("the branches that a run takes never rule out that run, or a value in it", () => {
  const property = fc.property(
    fc.tuple(small, small, small),
    fc.array(formula, { minLength: 2, maxLength: 8 }),
    (inputs, formulas) => {
      let facts = NO_FACTS;
      for (const { term, value } of formulas.map((each) => each(inputs))) {
        expect(includes(rangeOf(term, facts), value + 0)).toBe(true);
        const next = assumeTruth(facts, term, value !== 0);
        expect(next).toBeDefined();
        facts = next!;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test("a condition that is tested again, in any spelling, is decided", () => {
  const [x, y] = [input(0), input(1)];
  const facts = assumeTruth(NO_FACTS, binary("<", x, y), true)!;
  expect(assumeTruth(facts, binary("<=", y, x), true)).toBeUndefined();
  expect(assumeTruth(facts, binary("==", y, x), true)).toBeUndefined();
  expect(assumeTruth(facts, binary("<=", binary("+", x, number(1)), y), false)).toBeUndefined();
  expect(assumeTruth(facts, binary("<", binary("+", x, number(1)), y), false)).toBeDefined();
});

test("a sum is one object, in whatever order it is added up", () => {
  const property = fc.property(fc.array(formula, { minLength: 2, maxLength: 5 }), (formulas) => {
    const terms = [unknown(), ...formulas.map((each) => each([0, 0, 0]).term), cell(unknown(), input(0))];
    const total = (all: Term[]) => all.reduce((sum, term) => binary("+", sum, term));
    expect(total(terms.toReversed()) === total(terms)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("two unknowns, and what is made of them, stay apart", () => {
  const [x, y] = [unknown(), unknown()];
  expect(new Set([x, y, cell(x, y), cell(y, x), binary("-", x, y), binary("-", y, x)]).size).toBe(6);
});
