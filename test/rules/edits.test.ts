import { describe, expect, test } from "vitest";
import { CASES } from "./cases/index.js";
import { HAS_C_COMPILER, cErrors, typeErrors } from "./support/compile.js";
import { execute } from "./support/execute.js";
import { diagnose, offersOf } from "./support/lint.js";

const OFFERS = CASES.flatMap((each) =>
  each.diagnostics
    .flatMap(offersOf)
    .map((offer) => ({ ...each, ...offer, title: `${each.rule}, ${each.name}: ${offer.title}` })),
);
const IN_TYPESCRIPT = OFFERS.filter(({ language }) => language !== "c");

describe("every fix and suggestion", () => {
  test.each(OFFERS)("clears its finding and brings no other: $title", async (offer) => {
    const { program, rule, options, text, diagnostics } = offer;
    const left = await diagnose({ ...program, text }, rule, options);
    expect(left.map((diagnostic) => diagnostic.rule)).toEqual(diagnostics.slice(1).map(() => rule));
  });

  test("in TypeScript compiles, with no import missing or left over", () => {
    expect(typeErrors(IN_TYPESCRIPT.map(({ text }) => text))).toEqual([]);
  });

  test.skipIf(!HAS_C_COMPILER).each(OFFERS.filter(({ language }) => language === "c"))(
    "in C compiles without a warning: $title",
    ({ text }) => expect(cErrors(text)).toBe(""),
  );

  // Mistakes do no harm on x86-64, so that run shows what the author meant.
  test.each(IN_TYPESCRIPT)("does on i386 what the original does on x86-64: $title", async (offer) => {
    for (const flag of [true, false]) {
      const before = await execute(offer.program.text, "x86_64", flag);
      const after = await execute(offer.text, "i386", flag);
      expect(after).toEqual({ effects: before.effects, violations: [] });
    }
  });

  test.each(OFFERS)("keeps CRLF line ends: $title", async ({ program, rule, options, text }) => {
    const withCrlf = (source: string): string => source.replaceAll("\n", "\r\n");
    const diagnostics = await diagnose({ ...program, text: withCrlf(program.text) }, rule, options);
    expect(diagnostics.flatMap(offersOf).map((offer) => offer.text)).toContain(withCrlf(text));
  });
});
