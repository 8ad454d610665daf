/**
 * Module-level tables of operations, and instances that are made once.
 *
 * A function starts out knowing nothing of what a global holds. So where such an object is passed on, its functions
 * are stored in it again, and where a key picks from it, each key is a branch.
 */
import { NULL, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { ts, type TS } from "../compiler.js";
import type { Located } from "../program/meaning.js";
import { entriesOf, functionIn, type Table, tableAt, tableOf } from "../program/tables.js";
import { isAccess, withWrappers } from "../syntax/nodes.js";
import { choicesOf } from "../types/queries.js";
import type { Lowering } from "./lowering.js";
import { binary, LENGTH, literal, load } from "./values.js";

/** Each takes a cell or a branch, of which a path has only so many. The calls of the others go by their types. */
const MOST_ENTRIES = 32;
const MOST_LEVELS = 3;

/** `value` is that of the name or member `node`. */
export function withKnownFunctions(lowering: Lowering, node: TS.Expression, value: Expression): Expression {
  if (value.kind !== "load") return value;
  const { parent } = withWrappers(node);
  const table = tableAt(lowering.module, node);
  if (!table) return value;
  const entry = { module: table.module, node: table.node };
  // An array's functions are called by its own methods, such as `forEach`.
  const isPassedOn =
    !isAccess(parent) || (ts.isPropertyAccessExpression(parent) && ts.isArrayLiteralExpression(table.node));
  return isPassedOn ? withEntry(lowering, value, entry, lowering.site(node)) : value;
}

/** Reads `table[key]`. Undefined unless `node` is such a read, of a table with functions. */
export function pickFromTable(
  lowering: Lowering,
  node: TS.ElementAccessExpression,
  base: Expression,
  key: Expression,
): Expression | undefined {
  const table = tableAt(lowering.module, node.expression);
  const entries = table && holdsFunctions(table) ? entriesOf(table) : undefined;
  if (!entries || entries.size > MOST_ENTRIES) return undefined;
  const site = lowering.site(node);
  const [picked, done] = [lowering.newVariable(), lowering.newBlock()];
  const chosen = lowering.keep(key);
  for (const [name, entry] of entries) {
    lowering.when(binary("==", chosen, literal(name)), () => {
      lowering.assign(picked, withEntry(lowering, load(base, literal(name), site), entry, site));
      lowering.jump(done);
    });
  }
  if (mayBeAbsent(lowering, node, entries)) lowering.assign(picked, NULL);
  else lowering.end({ kind: "stop" });
  lowering.enter(done);
  return variable(picked);
}

/** Code that goes straight on to use the entry does not reckon with a missing one. */
function mayBeAbsent(
  { module }: Lowering,
  node: TS.ElementAccessExpression,
  entries: ReadonlyMap<unknown, Located>,
): boolean {
  const { parent } = node;
  const isUsed =
    (isAccess(parent) || ts.isCallExpression(parent)) &&
    parent.expression === node &&
    !parent.questionDotToken;
  if (isUsed || ts.isNonNullExpression(parent)) return false;
  return !choicesOf(module, node.argumentExpression)?.every((choice) => entries.has(choice));
}

function holdsFunctions(table: Table | undefined, levels = MOST_LEVELS): boolean {
  const entries = table && levels > 0 ? entriesOf(table) : undefined;
  return [...(entries?.values() ?? [])].some(
    (entry) => functionIn(entry) ?? holdsFunctions(tableOf(entry), levels - 1),
  );
}

/** Gives `value`, with what is known of it from `entry`. */
function withEntry(
  lowering: Lowering,
  value: Expression,
  entry: Located,
  site: Site,
  room = { cells: MOST_ENTRIES },
  levels = MOST_LEVELS,
): Expression {
  const target = functionIn(entry);
  if (target) return { kind: "function", target, captures: [] };
  const table = tableOf(entry);
  if (!table || !holdsFunctions(table, levels)) return value;
  const held = lowering.hold(value);
  const entries = entriesOf(table) ?? new Map<string | number, Located>();
  for (const [key, inner] of entries) {
    if (room.cells === 0) return held;
    const known = withEntry(lowering, load(held, literal(key), site), inner, site, room, levels - 1);
    if (known.kind !== "function" || room.cells === 0) continue;
    room.cells--;
    lowering.store(held, literal(key), known, site);
  }
  if (ts.isArrayLiteralExpression(table.node)) lowering.store(held, LENGTH, literal(entries.size), site);
  return held;
}
