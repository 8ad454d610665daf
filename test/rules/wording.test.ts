import { describe, expect, test } from "vitest";
import { RULES, engineOptionsFrom } from "../../rules/index.js";
import { quote } from "../../rules/shared/wording.js";
import { CASES } from "./cases/index.js";

const DIAGNOSTICS = CASES.flatMap(({ diagnostics }) => diagnostics);

describe.each(RULES)("$name", (rule) => {
  const own = DIAGNOSTICS.filter((diagnostic) => diagnostic.rule === rule.name);

  test("every text is one line in lower case, with paired backquotes and no full stop", () => {
    const texts = own.flatMap(({ message, label = "none", reason, help, notes, suggestions = [] }) => [
      ...[message, label, reason, help],
      ...[...notes, ...suggestions].map((each) => each.message),
    ]);
    const prose = (text: string): string => text.replace(/`[^`]+`/g, "code");
    expect(texts.length).toBeGreaterThan(0);
    expect(texts.filter((text) => /^[A-Z ]|[. ]$|[\n`]| {2}|undefined|\[object/.test(prose(text)))).toEqual(
      [],
    );
  });

  test("a message quotes the user's code and is short enough for a tooltip", () => {
    expect(
      own.map(({ message }) => message).filter((text) => !text.includes("`") || text.length > 170),
    ).toEqual([]);
  });

  test("advice for C names nothing that only TypeScript has", () => {
    const advice = own.filter(({ site }) => site.file.language === "c").map(({ help }) => help);
    expect(advice.filter((help) => /`(using|finally|await)`|module-level/.test(help))).toEqual([]);
  });

  test("it declares the kinds of edit that it offers", () => {
    expect(rule.hasFix).toBe(own.some(({ fix }) => fix));
    expect(rule.hasSuggestions).toBe(own.some(({ suggestions }) => suggestions?.length));
  });
});

test.each([
  ["addr", "`addr`"],
  ["copy(\r\n    to,\r\n    from\r\n  )", "`copy(to, from)`"],
  ["tag`x`", "`tag'x'`"],
  [`copy(${"argument, ".repeat(9)}last)`, "`copy(argument, argument, argument, argument, a…)`"],
  ["😀".repeat(60), `\`${"😀".repeat(46)}…\``],
])("quote(%j)", (code, quoted) => {
  expect(quote(code)).toBe(quoted);
});

test("the engine gets the rules' options, or their defaults where a rule is off", () => {
  expect(engineOptionsFrom({})).toEqual({ maxNesting: 15, assumeCallsThrow: false });
  expect(
    engineOptionsFrom({ "max-nesting": { max: 2 }, "require-unmap": { assumeCallsThrow: true } }),
  ).toEqual({
    maxNesting: 2,
    assumeCallsThrow: true,
  });
});
