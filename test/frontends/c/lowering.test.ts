import { describe, expect, test } from "vitest";
import { callsOf } from "../../../src/ir/operands.js";
import { textOf } from "../../../src/ir/source.js";
import { lowered } from "./support.js";

describe("a registered function is an entry point", () => {
  const handler = "irqreturn_t f(int line, void *cookie) { }\n";
  const starting = (statements: string): string => `void start(void)\n{\n\t${statements};\n}\n`;

  test.each([
    ['request_irq(line_of(a, b), f, 0, "x", NULL)', "interrupt"],
    ['devm_request_threaded_irq(dev, 1, &f, NULL, 0, "x", NULL)', "interrupt"],
    ['request_threaded_irq(1, NULL, f, 0, "x", NULL)', "task"],
    ["timer_setup(&a->timer, /* soon */ f, 0)", "interrupt"],
    ["tasklet_init(&t, (void (*)(unsigned long))f, 0)", "interrupt"],
    ["INIT_WORK(&a->work, f)", "task"],
    ['kthread_run(f, NULL, "x")', "task"],
  ])("%s", async (registration, context) => {
    const { entryPoint } = await lowered({ "a.c": handler + starting(registration) });
    expect([entryPoint?.context, entryPoint && textOf(entryPoint.site)]).toEqual([context, registration]);
  });

  test("as the function of a timer", async () => {
    const text = `static int f(struct hrtimer *timer) { }\n${starting("a->timer.function = f")}`;
    expect((await lowered({ "a.c": text })).entryPoint?.context).toBe("interrupt");
  });

  test("in a file beside its own", async () => {
    const files = { "b.c": starting("request_irq(1, f, 0, 0, 0)"), "a.c": handler };
    expect((await lowered(files)).entryPoint?.context).toBe("interrupt");
  });

  test.each([
    ["in a comment", { "a.c": handler + starting("/* request_irq(1, f, 0, 0, 0) */") }],
    ["as the cookie", { "a.c": handler + starting("request_irq(1, g, 0, 0, f)") }],
    [
      "for a namesake",
      { "b.c": `static ${handler}${starting("request_irq(1, f, 0, 0, 0)")}`, "a.c": handler },
    ],
  ])("but not %s", async (_, files) => {
    expect((await lowered(files)).entryPoint).toBeUndefined();
  });
});

test.each([
  ["#ifdef A\n#define STEP(x) return\n#else\n#define STEP(x)\n#endif", "STEP(p);", /`STEP` .* may leave/],
  ["#ifdef A\n#define SET(x) x = 0\n#else\n#define SET(x)\n#endif", "SET(p);", /`SET` .* may change `p`/],
  ["", "char *q __free(far) = p;", /cleanup `far` is not in reach/],
  ["", "struct far pair = { 1, p };", /which member/],
  ["", 'use(p);\n#include "steps.inc"\n', /`#include`/],
])("what is not followed says why: %j %j", async (definitions, statements, reason) => {
  const { blocks } = await lowered({ "a.c": `${definitions}\nvoid f(char *p)\n{\n\t${statements}\n}\n` });
  const reasons = blocks.flatMap((block) =>
    block.instructions.flatMap((one) => (one.kind === "abandon" ? one.reason : [])),
  );
  expect(reasons).toEqual([expect.stringMatching(reason)]);
});

test("a macro of the tree that leaves its user is expanded", async () => {
  const files = {
    "include/linux/try.h": "#define BAIL() return cleanup()\n#define TRY(x) if (x) BAIL()\n",
    "fs/a.c": "int f(void) { TRY(step()); }",
  };
  expect(callsOf(await lowered(files)).map(({ callee }) => callee.name)).toEqual(["step", "cleanup"]);
});

test("the name of a function from any file is a value", async () => {
  const files = { "b.c": "void far(void) { }", "a.c": "void f(void) { run(far, &kunmap_local, counter); }" };
  const [call] = callsOf(await lowered(files));
  expect(call?.arguments.map(({ kind }) => kind)).toEqual(["function", "function", "load"]);
});

test("a call through a table has the table's targets, and one that is not known", async () => {
  const text = `struct ops { void (*run)(void); };
    static void first(void) { }
    static void second(void) { }
    static const struct ops table[] = { { first }, [3] = { .run = second } };
    void f(const struct ops *ops) { ops->run(); }`;
  const calls = callsOf(await lowered({ "a.c": text }));
  expect(calls.map(({ callee }) => callee.name).sort()).toEqual(["first", "ops->run", "second"]);
});
