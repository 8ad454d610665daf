/** The functions that an expression may give, by where its value comes from and by its inferred type. */
import type { ApiFunction } from "../../../api/effects.js";
import { ts, type TS } from "../compiler.js";
import { classOf } from "../program/classes.js";
import { keyOf } from "../program/evaluate.js";
import type { Located, SourceFunction } from "../program/meaning.js";
import type { Module } from "../program/module.js";
import { entriesOf, functionIn, tableAt, tableOf, valueIn } from "../program/tables.js";
import { isAccess, unwrap } from "../syntax/nodes.js";
import { memberDeclaration, typesAt } from "./queries.js";

type Target = SourceFunction | ApiFunction;

/** Empty if nothing is known, as of a callback that any caller may pass. */
export function likelyFunctions(module: Module, expression: TS.Expression): Target[] {
  const found = module.program.follow(() => functionsAt({ module, node: unwrap(expression) }));
  return [...new Set(found)];
}

function functionsAt(located: Located<TS.Expression>): Target[] {
  const { module, node } = located;
  const known = functionIn(located);
  if (known) return [known];
  const table = tablePickedFrom(located);
  // The lowering branches over the keys of a module-level table, so the value tells.
  if (table && ts.isElementAccessExpression(node) && tableAt(module, table)) return [];
  const entries = table && initialValue(module, table);
  if (entries) return functionsAmong(entries);
  const initial = initialValue(module, node);
  const fromValue =
    initial && ts.isExpression(initial.node) ? likelyFunctions(initial.module, initial.node) : [];
  if (fromValue.length > 0) return fromValue;
  const declaration = module.syntax.bindings.get(node)?.declaration;
  const isCallback =
    declaration &&
    ts.isParameter(declaration) &&
    (!declaration.type || ts.isFunctionTypeNode(declaration.type));
  const name = isAccess(node) ? keyOf(module, node) : undefined;
  return isCallback || (typeof name === "string" && !module.sight.mayDeclare(name))
    ? []
    : functionsByType(located);
}

/** The `table` of `table[key]` and `table.get(key)`. */
function tablePickedFrom({ module, node }: Located): TS.Expression | undefined {
  if (ts.isElementAccessExpression(node))
    return keyOf(module, node) === undefined ? unwrap(node.expression) : undefined;
  const callee = ts.isCallExpression(node) ? node.expression : undefined;
  return callee && ts.isPropertyAccessExpression(callee) && callee.name.text === "get"
    ? unwrap(callee.expression)
    : undefined;
}

/** The initialiser of a variable that is never assigned to, of a parameter or of a field. */
function initialValue(module: Module, node: TS.Expression): Located | undefined {
  const name = isAccess(node) ? keyOf(module, node) : undefined;
  const binding = module.syntax.bindings.get(node);
  const declaration =
    isAccess(node) && typeof name === "string"
      ? memberDeclaration(module, node.expression, name)
      : binding && !binding.isReassigned && { module, node: binding.declaration };
  if (!declaration) return undefined;
  const { parent } = declaration.node;
  const inClass = ts.isClassLike(parent) ? classOf(declaration.module, parent).members(String(name)) : [];
  return [declaration, ...inClass]
    .map((each) => ({ module: each.module, node: valueIn(each.node) }))
    .find((each) => ts.isExpression(each.node) && each.node !== declaration.node);
}

/** The functions among the values of a literal, or of the `[key, value]` pairs that a `Map` is made from. */
function functionsAmong(initial: Located): Target[] {
  const table = tableOf(initial);
  const pairs = table && ts.isNewExpression(table.node) ? table.node.arguments?.[0] : undefined;
  const valuesOf = (literal: Located | undefined): Located[] => {
    const inner = literal && tableOf(literal);
    return [...((inner && entriesOf(inner))?.values() ?? [])];
  };
  const values = pairs
    ? valuesOf({ module: initial.module, node: pairs }).flatMap((pair) => valuesOf(pair)[1] ?? [])
    : valuesOf(table);
  return values.flatMap((value) => functionIn(value) ?? []);
}

/** An inferred type still tells which function it was inferred from. */
function functionsByType({ module, node }: Located): Target[] {
  const declarations = module.checker.ask((checker) =>
    typesAt(checker, node).map((type) => module.checker.locate(type.getCallSignatures()[0]?.declaration)),
  );
  return (declarations ?? []).flatMap((each) =>
    each?.module.syntax.units.has(each.node) ? each.module.functionOf(each.node) : [],
  );
}
