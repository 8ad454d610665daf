import {
  DRAIN_LOOPS,
  FLAGS,
  MAX_ROUNDS,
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

const HELPERS = `import { kmap, kmap_atomic, kmap_local_page, kunmap, kunmap_atomic, kunmap_local, schedule }
  from "eslint-plugin-kmap/runtime";

export let published = null;
function stop(cursor) { if (cursor.address) kunmap_local(cursor.address); cursor.address = null; }
function step(cursor, page) { stop(cursor); cursor.address = kmap_local_page(page); }
function peek(address) { return address.readU8(0); }
function check(fails) { if (fails) throw new RangeError("failed"); }
async function nap() { await schedule(); }
async function flush() { await new Promise(setImmediate); }
function withPage(page, callback) {
  const address = kmap_local_page(page);
  try { return callback(address); } finally { kunmap_local(address); }
}
`;

/** The outermost wrapper of a call has no number in its name. */
function wrappersOf(depth: number): string[] {
  return range(depth + 1).flatMap((level) => {
    const suffix = level === depth ? "" : `_${level}`;
    const inner = (name: string, call: string): string => (level === 0 ? call : `${name}_${level - 1}`);
    return [
      `const map_local${suffix} = (page) => ${inner("map_local", "kmap_local_page")}(page);`,
      `const map_atomic${suffix} = (page) => ${inner("map_atomic", "kmap_atomic")}(page);`,
      `async function map_kmap${suffix}(page) { return await ${inner("map_kmap", "kmap")}(page); }`,
      ...Object.entries(UNMAP_CALL).map(
        ([kind, call]) => `function unmap_${kind}${suffix}(it) { ${inner(`unmap_${kind}`, call)}(it); }`,
      ),
    ];
  });
}

/** How the addresses are declared, and how a line that has them in variables is rewritten. */
const STORAGE: Record<Storage, { declare(slots: number[]): string[]; rewrite(line: string): string }> = {
  variable: { declare: (slots) => slots.map((n) => `let a${n} = null;`), rewrite: (line) => line },
  field: {
    declare: (slots) => [`const held = { ${slots.map((n) => `a${n}: null`).join(", ")} };`],
    rewrite: (line) => line.replaceAll(/\ba\d+\b/g, "held.$&"),
  },
  element: {
    declare: (slots) => [`const held = [${slots.map(() => "null").join(", ")}];`],
    rewrite: (line) => line.replaceAll(/\ba(\d+)\b/g, "held[$1]"),
  },
  collection: {
    declare: () => ["const held = new Map();"],
    rewrite: (line) =>
      line.replace(/\b(a\d+) = (.*);/, 'held.set("_$1", $2);').replaceAll(/\ba\d+\b/g, 'held.get("_$&")'),
  },
};

function block(head: string, body: Statement[], first: string[] = [], tail = "}"): string[] {
  return [`${head} {`, ...indent([...first, ...body.flatMap(print)]), tail];
}

function print(statement: Statement): string[] {
  const [address, page] = "slot" in statement ? [`a${statement.slot}`, `p${statement.slot}`] : [];
  switch (statement.op) {
    case "map": {
      const call = statement.viaHelper ? `map_${statement.kind}` : MAP_CALL[statement.kind];
      return [`${address} = ${statement.kind === "kmap" ? "await " : ""}${call}(${page});`];
    }
    case "unmap": {
      const call = statement.viaHelper ? `unmap_${statement.kind}` : UNMAP_CALL[statement.kind];
      return [`${call}(${statement.kind === "kmap" ? page : address});`];
    }
    case "fill": {
      const map = `${statement.kind === "kmap" ? "await " : ""}${MAP_CALL[statement.kind]}(${pageInList(statement)})`;
      const value = statement.isSparse ? `${pageInList(statement)} ? ${map} : null` : map;
      return [`for (let i = 0; i < rounds; i++) batch${statement.slot}[i] = ${value};`];
    }
    case "drain": {
      const argument = statement.kind === "kmap" ? pageInList(statement) : `batch${statement.slot}[i]`;
      return [
        `for (let ${DRAIN_LOOPS[statement.loop]}) ${statement.isSparse ? `if (${argument}) ` : ""}${UNMAP_CALL[statement.kind]}(${argument});`,
      ];
    }
    case "step":
      return [`step(cursor${statement.slot}, ${page});`];
    case "stop":
      return [`stop(cursor${statement.slot});`];
    case "use":
      return [statement.viaHelper ? `if (${address}) peek(${address});` : `${address}?.readU8(0);`];
    case "clear":
      return [`${address} = null;`];
    case "publish":
      return [`published = ${address};`];
    case "note":
      return [`note${statement.note} = ${printCondition(statement.value)};`];
    case "if": {
      const otherwise = statement.otherwise.length > 0 ? block("else", statement.otherwise) : [];
      return [...block(`if (${printCondition(statement.condition)})`, statement.then), ...otherwise];
    }
    case "loop":
      return block("for (let i = 0; i < rounds; i++)", statement.body);
    case "finally":
    case "catch":
      return [...block("try", statement.body), ...block(statement.op, statement.handler)];
    case "using":
      return block("", statement.body, [`using scoped = kmap_local_page(${page});`, `${address} = scoped;`]);
    case "withPage":
      return block(`withPage(${page}, (lent) =>`, statement.body, [`${address} = lent;`], "});");
    case "jump":
      return [statement.jump === "throw" ? 'throw new RangeError("failed");' : `${statement.jump};`];
    case "check":
      return [`check(f${statement.flag});`];
    case "sleep":
      return [statement.viaHelper ? "await nap();" : "await schedule();"];
    case "io":
      return [statement.viaHelper ? "await flush();" : "await new Promise(setImmediate);"];
  }
}

export function printTypeScript({ slots, notes, body, storage, wrappers, padding }: Program): string {
  const code = body.flatMap(print).map(STORAGE[storage].rewrite);
  const uses = (name: string): boolean => code.some((line) => line.includes(name));
  const parameters = [
    ...range(FLAGS).map((n) => `f${n}`),
    "rounds",
    "noise",
    ...range(slots).map((n) => `p${n}, dense${n}, sparse${n}`),
  ];
  const start = [
    ...STORAGE[storage].declare(range(slots)),
    ...range(slots).flatMap((n) => (uses(`batch${n}[`) ? `const batch${n} = [];` : [])),
    ...range(slots).flatMap((n) => (uses(`(cursor${n}`) ? `const cursor${n} = { address: null };` : [])),
    ...range(notes).map((n) => `let note${n} = false;`),
    ...(uses("batch") ? [`if (rounds < 0 || rounds > ${MAX_ROUNDS}) return;`] : []),
    ...range(padding).map((n) => `if (noise[${n}]) noise.seen = ${n};`),
  ];
  const main = [
    `export async function main(${parameters.join(", ")}) {`,
    ...indent([...start, ...code]),
    "}",
  ];
  return [HELPERS, ...wrappersOf(wrappers), ...main, ""].join("\n");
}
