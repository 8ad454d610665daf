/** Finds the functions that a call through a constant table of operations may run. */
import { number } from "../../../ir/builder.js";
import type { Expression, Target } from "../../../ir/ir.js";
import { child, made, type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import type { Table, TableEntry, TableKey } from "../syntax/tables.js";
import { binary } from "./arithmetic.js";
import type { Context } from "./context.js";
import { lowerValue } from "./expressions.js";
import { locate, structureAt } from "./locations.js";
import { typeOf } from "./type-of.js";
import { targetOf } from "./types.js";

export interface Dispatch {
  /** Each target, with the tests that choose it. */
  readonly cases: readonly { readonly tests: readonly Expression[]; readonly target: Target }[];
  /** Whether the call can have no other target. */
  readonly isExhaustive: boolean;
}

function indexOf(context: Context, key: TableKey): Expression | undefined {
  if ("member" in key) return undefined;
  return "position" in key ? number(key.position) : context.surroundings.constant(key.index);
}

function memberOf(context: Context, { record }: Table, key: TableKey | undefined): string | undefined {
  if (!key || "index" in key) return undefined;
  if ("member" in key) return key.member;
  return record && context.surroundings.membersOf({ kind: "record", name: record })[key.position]?.name;
}

/** The entries that are functions, and are the `member` of the table or of one of its elements. */
function entriesFor(context: Context, table: Table, member: string | undefined): TableEntry[] {
  const depth = Number(table.isArray);
  return table.entries.filter(
    ({ keys, name }) =>
      keys.length === depth + Number(member !== undefined) &&
      memberOf(context, table, keys[depth]) === member &&
      context.surroundings.isFunction(name),
  );
}

/** `table.member`, `table[index]` or `table[index].member`. */
function dispatchByName(context: Context, owner: Node, member: string | undefined): Dispatch | undefined {
  const isElement = owner.type === "subscript_expression";
  const root = isElement ? withoutParentheses(child(owner, "argument")) : owner;
  const table = context.lookUp(root.text)
    ? undefined
    : context.surroundings.tables().find(({ name }) => name === root.text);
  const entries = table?.isArray === isElement ? entriesFor(context, table, member) : [];
  if (entries.length === 0) return undefined;
  const index = isElement ? context.builder.hold(lowerValue(context, child(owner, "index"))) : undefined;
  const cases = entries.map(({ keys: [key], name }) => {
    const value = index && key && indexOf(context, key);
    return { tests: value ? [binary("==", index, value)] : [], target: context.surroundings.callee(name) };
  });
  return { cases, isExhaustive: !isElement };
}

/**
 * `pointer->member`, where the pointer may be to one of the file's tables. With a structure that all the kernel
 * uses, such as `file_operations`, it is seldom the file's own, unless the function names it.
 */
function dispatchByPointer(context: Context, pointer: Node, member: string): Dispatch | undefined {
  const { surroundings } = context;
  const record = targetOf(typeOf(context, pointer));
  if (record?.kind !== "record") return undefined;
  const tables = surroundings
    .tables()
    .filter(
      (table) =>
        table.record === record.name &&
        (context.addressTaken.has(table.name) || surroundings.ownsRecord(record.name)),
    );
  const found = tables.flatMap((table) =>
    entriesFor(context, table, member).map((entry) => ({ table, entry })),
  );
  if (found.length === 0) return undefined;
  const address = context.builder.hold(lowerValue(context, pointer));
  const cases = found.map(({ table, entry: { keys, name } }) => {
    const base = structureAt(locate(context, made("identifier", { ...pointer, text: table.name }), true));
    const key = table.isArray && keys[0] && indexOf(context, keys[0]);
    const own: Expression = key
      ? { kind: "reference", place: { base, key, site: context.site(pointer) } }
      : base;
    return { tests: [binary("==", address, own)], target: surroundings.callee(name) };
  });
  return { cases, isExhaustive: false };
}

/** Undefined if no table in reach says what `callee` may be. */
export function dispatchOf(context: Context, callee: Node): Dispatch | undefined {
  if (callee.type === "subscript_expression") return dispatchByName(context, callee, undefined);
  if (callee.type !== "field_expression") return undefined;
  const [owner, member] = [withoutParentheses(child(callee, "argument")), child(callee, "field").text];
  return operatorOf(callee) === "."
    ? dispatchByName(context, owner, member)
    : dispatchByPointer(context, owner, member);
}
