/** Prints a program as the kernel would write it: `finally` and `catch` become labels and `goto`. */
import {
  FLAGS,
  type Jump,
  MAP_CALL,
  type Program,
  type Statement,
  UNMAP_CALL,
  indent,
  printCondition,
  range,
} from "./program.js";

const HELPERS = `#include <linux/highmem.h>

static char *published;
static void *map_local(struct page *page) { return kmap_local_page(page); }
static void *map_atomic(struct page *page) { return kmap_atomic(page); }
static void *map_kmap(struct page *page) { return kmap(page); }
static void unmap_local(void *address) { kunmap_local(address); }
static void unmap_atomic(void *address) { kunmap_atomic(address); }
static void unmap_kmap(struct page *page) { kunmap(page); }
static char peek(char *address) { return *address; }
static int check(bool fails) { return fails ? -EIO : 0; }
static void nap(void) { schedule(); }
`;

const JUMPS: Jump[] = ["return", "throw", "break", "continue"];

type Enclosing =
  { op: "loop" } | { op: "catch"; id: number } | { op: "finally"; id: number; jumps: Set<Jump> };

class Printer {
  labels = 0;

  block(head: string, body: Statement[], around: Enclosing[]): string[] {
    return [`${head} {`, ...indent(body.flatMap((statement) => this.print(statement, around))), "}"];
  }

  private jump(jump: Jump, around: Enclosing[]): string {
    for (const enclosing of around.toReversed()) {
      if (enclosing.op === "finally") {
        enclosing.jumps.add(jump);
        return `{ next${enclosing.id} = ${JUMPS.indexOf(jump) + 1}; goto out${enclosing.id}; }`;
      }
      if (enclosing.op === "catch" && jump === "throw") return `goto fail${enclosing.id};`;
      if (enclosing.op === "loop" && (jump === "break" || jump === "continue")) return `${jump};`;
    }
    return jump === "throw" ? "return -EIO;" : "return 0;";
  }

  private withCleanup(body: Statement[], cleanup: Statement[], around: Enclosing[]): string[] {
    const [id, jumps] = [this.labels++, new Set<Jump>()];
    return [
      `next${id} = 0;`,
      ...this.block("", body, [...around, { op: "finally", id, jumps }]),
      ...this.block(`out${id}:`, cleanup, around),
      ...[...jumps].map((jump) => `if (next${id} == ${JUMPS.indexOf(jump) + 1}) ${this.jump(jump, around)}`),
    ];
  }

  private print(statement: Statement, around: Enclosing[]): string[] {
    const [address, page] = "slot" in statement ? [`a${statement.slot}`, `p${statement.slot}`] : [];
    switch (statement.op) {
      case "map":
        return [
          `${address} = ${statement.viaHelper ? `map_${statement.kind}` : MAP_CALL[statement.kind]}(${page});`,
        ];
      case "unmap": {
        const call = statement.viaHelper ? `unmap_${statement.kind}` : UNMAP_CALL[statement.kind];
        return [`${call}(${statement.kind === "kmap" ? page : address});`];
      }
      case "use":
        return [`if (${address}) sum += ${statement.viaHelper ? `peek(${address})` : `${address}[0]`};`];
      case "clear":
        return [`${address} = NULL;`];
      case "publish":
        return [`published = ${address};`];
      case "note":
        return [`note${statement.note} = ${printCondition(statement.value)};`];
      case "if":
        return [
          ...this.block(`if (${printCondition(statement.condition)})`, statement.then, around),
          ...(statement.otherwise.length > 0 ? this.block("else", statement.otherwise, around) : []),
        ];
      case "loop":
        return this.block("for (int i = 0; i < rounds; i++)", statement.body, [...around, { op: "loop" }]);
      case "finally":
        return this.withCleanup(statement.body, statement.handler, around);
      case "catch": {
        const id = this.labels++;
        return [
          ...this.block("", statement.body, [...around, { op: "catch", id }]),
          `goto done${id};`,
          ...this.block(`fail${id}:`, statement.handler, around),
          `done${id}: ;`,
        ];
      }
      case "using": {
        const held = { slot: statement.slot, kind: "local", viaHelper: false } as const;
        const cleanup = this.withCleanup(statement.body, [{ op: "unmap", ...held }], around);
        return [...this.print({ op: "map", ...held }, around), ...cleanup];
      }
      case "jump":
        return [this.jump(statement.jump, around)];
      case "check":
        return [`if (check(f${statement.flag})) ${this.jump("throw", around)}`];
      case "sleep":
        return [statement.viaHelper ? "nap();" : "schedule();"];
      case "io":
      case "withPage":
        throw new Error(`C has no ${statement.op}`);
    }
  }
}

export function printC({ slots, notes, body }: Program): string {
  const printer = new Printer();
  const code = printer.block("", body, []);
  const parameters = [
    ...range(FLAGS).map((n) => `bool f${n}`),
    "int rounds",
    ...range(slots).map((n) => `struct page *p${n}`),
  ];
  const locals = [
    "int sum = 0;",
    ...range(slots).map((n) => `char *a${n} = NULL;`),
    ...range(notes).map((n) => `bool note${n} = false;`),
    ...range(printer.labels).map((n) => `int next${n};`),
  ];
  const main = [
    `int run(${parameters.join(", ")})`,
    "{",
    ...indent([...locals, ...code, "return sum;"]),
    "}",
  ];
  return [HELPERS, ...main, ""].join("\n");
}
