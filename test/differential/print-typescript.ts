import {
  FLAGS,
  MAP_CALL,
  type Program,
  type Statement,
  UNMAP_CALL,
  indent,
  printCondition,
  range,
} from "./program.js";

const HELPERS = `import { kmap, kmap_atomic, kmap_local_page, kunmap, kunmap_atomic, kunmap_local, schedule }
  from "eslint-plugin-kmap/runtime";

export let published = null;
const map_local = (page) => kmap_local_page(page);
const map_atomic = (page) => kmap_atomic(page);
async function map_kmap(page) { return await kmap(page); }
function unmap_local(address) { kunmap_local(address); }
function unmap_atomic(address) { kunmap_atomic(address); }
function unmap_kmap(page) { kunmap(page); }
function peek(address) { return address.readU8(0); }
function check(fails) { if (fails) throw new RangeError("failed"); }
async function nap() { await schedule(); }
async function flush() { await new Promise(setImmediate); }
function withPage(page, callback) {
  const address = kmap_local_page(page);
  try { return callback(address); } finally { kunmap_local(address); }
}
`;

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
      return block("", statement.body, [`using held = kmap_local_page(${page});`, `${address} = held;`]);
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

export function printTypeScript({ slots, notes, body }: Program): string {
  const parameters = [...range(FLAGS).map((n) => `f${n}`), "rounds", ...range(slots).map((n) => `p${n}`)];
  const locals = [
    ...range(slots).map((n) => `let a${n} = null;`),
    ...range(notes).map((n) => `let note${n} = false;`),
  ];
  return [HELPERS, ...block(`export async function main(${parameters.join(", ")})`, body, locals), ""].join(
    "\n",
  );
}
