/** A small language of programs that map pages, which prints as TypeScript and as C. */

export const FLAGS = 3;
export const MAX_ROUNDS = 3;

export type Kind = "local" | "atomic" | "kmap";
export type Jump = "return" | "throw" | "break" | "continue";

export type Condition =
  | { op: "flag"; flag: number }
  /** A boolean variable that the program sets. */
  | { op: "note"; note: number }
  | { op: "mapped"; slot: number }
  | { op: "not"; of: Condition }
  | { op: "and" | "or"; left: Condition; right: Condition };

/** Each `slot` is a variable for an address, with a page of its own. */
export type Statement =
  | { op: "map" | "unmap"; slot: number; kind: Kind; viaHelper: boolean }
  | { op: "use"; slot: number; viaHelper: boolean }
  | { op: "clear" | "publish"; slot: number }
  /** Loops that map `rounds` pages into an array and unmap them. A `sparse` list of pages has a null in it. */
  | { op: "fill"; slot: number; kind: Kind; isSparse: boolean }
  | { op: "drain"; slot: number; kind: Kind; isSparse: boolean; loop: DrainLoop }
  /** A helper keeps the address in a record: `step` unmaps the last page and maps the next, `stop` only unmaps. */
  | { op: "step" | "stop"; slot: number }
  | { op: "note"; note: number; value: Condition }
  | { op: "if"; condition: Condition; then: Statement[]; otherwise: Statement[] }
  | { op: "loop"; body: Statement[] }
  | { op: "finally" | "catch"; body: Statement[]; handler: Statement[] }
  /** A local mapping that `using` or a helper with a callback looks after. */
  | { op: "using" | "withPage"; slot: number; body: Statement[] }
  | { op: "jump"; jump: Jump }
  /** Calls a helper that fails if the flag is set. */
  | { op: "check"; flag: number }
  | { op: "sleep"; viaHelper: boolean }
  /** Awaits the event loop. */
  | { op: "io"; viaHelper: boolean };

export interface Program {
  slots: number;
  notes: number;
  body: Statement[];
  /** Where the addresses are kept. A `collection` is a Map in TypeScript, and allocated memory in C. */
  storage: Storage;
  /** How many wrappers lie between a helper and the call that it stands for. */
  wrappers: number;
  /** How many branches that have nothing to do with mappings come first. */
  padding: number;
}

export const STORAGES = ["variable", "field", "element", "collection"] as const;
export type Storage = (typeof STORAGES)[number];

/** Only `up` can be in the wrong order, and `short` leaves the first page out. */
export const DRAIN_LOOPS = {
  down: "i = rounds - 1; i >= 0; i--",
  decrement: "i = rounds; i-- > 0; ",
  up: "i = 0; i < rounds; i++",
  short: "i = rounds - 1; i > 0; i--",
};
export type DrainLoop = keyof typeof DRAIN_LOOPS;

/** The page at index `i` of a slot's list. */
export function pageInList({ slot, isSparse }: { slot: number; isSparse: boolean }): string {
  return `${isSparse ? "sparse" : "dense"}${slot}[i]`;
}

export const MAP_CALL = { local: "kmap_local_page", atomic: "kmap_atomic", kmap: "kmap" };
export const UNMAP_CALL = { local: "kunmap_local", atomic: "kunmap_atomic", kmap: "kunmap" };

export function range(length: number): number[] {
  return Array.from({ length }, (_, n) => n);
}

export function indent(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** The two languages spell conditions alike. */
export function printCondition(condition: Condition): string {
  switch (condition.op) {
    case "flag":
      return `f${condition.flag}`;
    case "note":
      return `note${condition.note}`;
    case "mapped":
      return `a${condition.slot}`;
    case "not":
      return `!${printCondition(condition.of)}`;
    default: {
      const operator = condition.op === "and" ? "&&" : "||";
      return `(${printCondition(condition.left)} ${operator} ${printCondition(condition.right)})`;
    }
  }
}
