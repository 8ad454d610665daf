/** Prints a program as the kernel would write it: `finally` and `catch` become labels and `goto`. */
import {
  DRAIN_LOOPS,
  FLAGS,
  MAX_ROUNDS,
  type Jump,
  MAP_CALL,
  type Program,
  type Statement,
  type Storage,
  UNMAP_CALL,
  indent,
  pageInList,
  printCondition,
  range,
} from "./program.js";

const HELPERS = `#include <linux/highmem.h>

static char *published;
struct cursor { void *address; };
static void stop(struct cursor *cursor) { if (cursor->address) kunmap_local(cursor->address); cursor->address = NULL; }
static void step(struct cursor *cursor, struct page *page) { stop(cursor); cursor->address = kmap_local_page(page); }
static char peek(char *address) { return *address; }
static int check(bool fails) { return fails ? -EIO : 0; }
static void nap(void) { schedule(); }
`;

/** The outermost wrapper of a call has no number in its name. */
function wrappersOf(depth: number): string[] {
  return range(depth + 1).flatMap((level) => {
    const suffix = level === depth ? "" : `_${level}`;
    const inner = (name: string, call: string): string => (level === 0 ? call : `${name}_${level - 1}`);
    return [
      ...Object.entries(MAP_CALL).map(
        ([kind, call]) =>
          `static void *map_${kind}${suffix}(struct page *page) { return ${inner(`map_${kind}`, call)}(page); }`,
      ),
      ...Object.entries(UNMAP_CALL).map(
        ([kind, call]) =>
          `static void unmap_${kind}${suffix}(void *it) { ${inner(`unmap_${kind}`, call)}(it); }`,
      ),
    ];
  });
}

/** How the addresses are declared, and what stands for the variable with the number `$1`. */
const STORAGE: Record<Storage, { declare(slots: number[]): string[]; spelling: string }> = {
  variable: { declare: (slots) => slots.map((n) => `char *a${n} = NULL;`), spelling: "a$1" },
  field: { declare: () => ["struct addresses held = {};"], spelling: "held.a$1" },
  element: { declare: (slots) => [`char *held[${slots.length + 1}] = {};`], spelling: "held[$1]" },
  collection: {
    declare: () => [
      "struct addresses *held = kzalloc(sizeof(*held), GFP_KERNEL);",
      "if (!held) return -ENOMEM;",
    ],
    spelling: "held->a$1",
  },
};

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
      case "fill": {
        const map = `${MAP_CALL[statement.kind]}(${pageInList(statement)})`;
        const value = statement.isSparse ? `${pageInList(statement)} ? ${map} : NULL` : map;
        return [`for (int i = 0; i < rounds; i++) batch${statement.slot}[i] = ${value};`];
      }
      case "drain": {
        const argument = statement.kind === "kmap" ? pageInList(statement) : `batch${statement.slot}[i]`;
        return [
          `for (int ${DRAIN_LOOPS[statement.loop]}) ${statement.isSparse ? `if (${argument}) ` : ""}${UNMAP_CALL[statement.kind]}(${argument});`,
        ];
      }
      case "step":
        return [`step(&cursor${statement.slot}, ${page});`];
      case "stop":
        return [`stop(&cursor${statement.slot});`];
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

export function printC({ slots, notes, body, storage, wrappers, padding }: Program): string {
  const printer = new Printer();
  const { declare, spelling } = STORAGE[storage];
  const code = printer.block("", body, []).map((line) => line.replaceAll(/\ba(\d+)\b/g, spelling));
  const uses = (name: string): boolean => code.some((line) => line.includes(name));
  const parameters = [
    ...range(FLAGS).map((n) => `bool f${n}`),
    "int rounds",
    "int *noise",
    ...range(slots).map((n) => `struct page *p${n}, struct page **dense${n}, struct page **sparse${n}`),
  ];
  const locals = [
    "int sum = 0;",
    ...declare(range(slots)),
    ...range(slots).flatMap((n) => (uses(`batch${n}[`) ? `void *batch${n}[${MAX_ROUNDS}];` : [])),
    ...range(slots).flatMap((n) => (uses(`&cursor${n}`) ? `struct cursor cursor${n} = {};` : [])),
    ...range(notes).map((n) => `bool note${n} = false;`),
    ...range(printer.labels).map((n) => `int next${n};`),
    ...(uses("batch") ? [`if (rounds < 0 || rounds > ${MAX_ROUNDS}) return -EINVAL;`] : []),
    ...range(padding).map((n) => `if (noise[${n}]) sum += ${n};`),
  ];
  const main = [
    `int run(${parameters.join(", ")})`,
    "{",
    ...indent([...locals, ...code, "return sum;"]),
    "}",
  ];
  const record = `struct addresses { ${range(slots + 1)
    .map((n) => `char *a${n};`)
    .join(" ")} };`;
  return [HELPERS, record, ...wrappersOf(wrappers), ...main, ""].join("\n");
}
