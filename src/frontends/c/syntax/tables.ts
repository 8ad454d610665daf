/** Reads constant tables of operations, such as `static const struct ops disk_ops = { .map = disk_map };`. */
import { argumentRanges, matchBrackets, type Token, tokenise } from "./tokens.js";

/** A step into an initialiser: a member, an index as it is written, or the position of an item without either. */
export type TableKey =
  { readonly member: string } | { readonly index: string } | { readonly position: number };

export interface TableEntry {
  readonly keys: readonly TableKey[];
  /** The item, which is a single name. */
  readonly name: string;
}

export interface Table {
  readonly name: string;
  /** The structure that it is, or is an array of. */
  readonly record: string | undefined;
  readonly isArray: boolean;
  readonly entries: readonly TableEntry[];
}

const HEAD = /\bconst\b[^=]*?(\w+)\s*(\[[^\]]*\])?\s*(?:\)\s*\([^=]*\)|__\w+)?\s*=\s*\{/;

function entriesIn(tokens: readonly Token[], partners: Int32Array, open: number): TableEntry[] {
  return argumentRanges(tokens, open, partners).flatMap(([first, last], position) => {
    const keys: TableKey[] = [];
    let at = first;
    for (
      ;
      tokens[at]?.text === "." || tokens[at]?.text === "[";
      at = Math.max(at + 1, partners[at] ?? 0) + 1
    ) {
      const inner = tokens.slice(at + 1, Math.max(at + 2, partners[at] ?? 0)).map(({ text }) => text);
      keys.push(tokens[at]?.text === "." ? { member: inner.join("") } : { index: inner.join("") });
    }
    if (keys.length > 0) at++;
    else keys.push({ position });
    if (tokens[at]?.text === "{") {
      return entriesIn(tokens, partners, at).map((entry) => ({ ...entry, keys: [...keys, ...entry.keys] }));
    }
    if (tokens[at]?.text === "&") at++;
    const item = tokens[at];
    return at === last && item?.kind === "name" ? [{ keys, name: item.text }] : [];
  });
}

/** `declaration` has no comments. Undefined unless it defines a constant with an initialiser in braces. */
export function tableIn(declaration: string): Table | undefined {
  const head = declaration.includes("=") ? HEAD.exec(declaration) : null;
  if (!head) return undefined;
  const [text, name = "", bounds] = head;
  const tokens = tokenise(declaration.slice(head.index + text.length - 1).replaceAll("#", " "));
  const record = /\bstruct\s+(\w+)[^*(]*$/.exec(declaration.slice(0, head.index + text.length))?.[1];
  return {
    name,
    record,
    isArray: bounds !== undefined,
    entries: entriesIn(tokens, matchBrackets(tokens), 0),
  };
}

/** The entries of `tables` that the calls in `code` may run. Its types are not known, so there may be too many. */
export function targetsIn(code: string, tables: readonly Table[]): string[] {
  const members = new Set(Array.from(code.matchAll(/(?:->|\.)(\w+)\)?\(/g), ([, member]) => member));
  return tables.flatMap(({ name, entries }) =>
    entries.flatMap(({ keys, name: target }) => {
      const key = keys.at(-1);
      const isMeant = key && "member" in key ? members.has(key.member) : code.includes(name);
      return isMeant && /^_*[a-z]/.test(target) ? target : [];
    }),
  );
}
