/** Module-level literals, which programs use as tables of functions and constants. */
import type { ApiFunction } from "../../../api/effects.js";
import { memo } from "../../../util/maps.js";
import { Kind, ts, type TS } from "../compiler.js";
import {
  isAccess,
  isFunctionExpression,
  isWrapper,
  isWritten,
  unwrap,
  withWrappers,
} from "../syntax/nodes.js";
import { isFixed, keyOf, meaningOf, memberOf } from "./evaluate.js";
import { externalName } from "./externals.js";
import type { GlobalVariable, Located, Meaning, SourceFunction } from "./meaning.js";
import type { Module } from "./module.js";

/** What a module-level constant holds, or a part of that. */
export interface Table extends Located<
  TS.ObjectLiteralExpression | TS.ArrayLiteralExpression | TS.NewExpression
> {
  readonly isFrozen: boolean;
}

/** A function is taken to stay in its table unless the module assigns to it, and data only if it is frozen. */
export function memberOfLiteral(owner: GlobalVariable, name: string): Meaning | undefined {
  const table = tableIn(owner);
  if (!table || !ts.isObjectLiteralExpression(table.node)) return undefined;
  const meaning = propertyOf(table.module, table.node, name);
  const isStable = isFixed(meaning) && (table.isFrozen || meaning.kind !== "constant");
  return isStable && !assignedKeys(owner).has(name) ? meaning : undefined;
}

/** The table that an expression always gives. */
export function tableAt(module: Module, expression: TS.Expression): Table | undefined {
  const node = unwrap(expression);
  const meaning = ts.isIdentifier(node) || isAccess(node) ? meaningOf(module, node) : undefined;
  if (meaning) {
    const table = meaning.kind === "variable" ? module.program.follow(() => tableIn(meaning)) : undefined;
    return table && !changesFunctions(meaning as GlobalVariable, table) ? table : undefined;
  }
  const key = isAccess(node) ? keyOf(module, node) : undefined;
  const owner = isAccess(node) && key !== undefined ? tableAt(module, node.expression) : undefined;
  const entry = owner && entriesOf(owner)?.get(key ?? "");
  return entry && tableOf(entry);
}

/** The table that an initialiser makes or names. */
export function tableOf({ module, node }: Located): Table | undefined {
  let value = node;
  let isFrozen = false;
  for (;;) {
    const frozen =
      ts.isCallExpression(value) &&
      externalName(meaningOf(module, value.expression)) === "Object.freeze" &&
      value.arguments[0];
    isFrozen ||= !!frozen || (ts.isAsExpression(value) && ts.isConstTypeReference(value.type));
    if (frozen) value = frozen;
    else if (isWrapper(value)) value = value.expression;
    else break;
  }
  const isMade =
    ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value) || ts.isNewExpression(value);
  if (isMade) return { module, node: value as Table["node"], isFrozen };
  return ts.isExpression(value) ? tableAt(module, value) : undefined;
}

/** The values of a literal and the methods of an instance. Undefined if some keys are not known. */
export function entriesOf({ module, node }: Table): ReadonlyMap<string | number, Located> | undefined {
  if (ts.isArrayLiteralExpression(node)) {
    const isPlain = !node.elements.some(ts.isSpreadElement);
    return isPlain
      ? new Map(node.elements.map((element, index) => [index, { module, node: element }]))
      : undefined;
  }
  const entries = new Map<string | number, Located>();
  if (ts.isNewExpression(node)) {
    const made = meaningOf(module, node.expression);
    if (made?.kind !== "class") return undefined;
    for (const name of made.memberNames()) {
      const [member] = made.members(name);
      if (member?.node.kind === Kind.MethodDeclaration) entries.set(name, member);
    }
    return entries;
  }
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const table = tableAt(module, property.expression);
      const spread = table && module.program.follow(() => entriesOf(table));
      if (!spread) return undefined;
      for (const [key, value] of spread) entries.set(key, value);
      continue;
    }
    const key = keyOf(module, property.name);
    if (key === undefined) return undefined;
    entries.set(key, { module, node: valueIn(property) });
  }
  return entries;
}

/** What gives a member its first value: its initialiser, or else the declaration itself. */
export function valueIn(member: TS.Node): TS.Node {
  if (ts.isShorthandPropertyAssignment(member)) return member.name;
  return (member as Partial<TS.PropertyAssignment>).initializer ?? member;
}

function tableIn({ module, node, isReassigned }: GlobalVariable): Table | undefined {
  return isReassigned || ts.isBindingElement(node) ? undefined : tableOf({ module, node: valueIn(node) });
}

function changesFunctions(variable: GlobalVariable, table: Table): boolean {
  const assigned = assignedKeys(variable);
  if (assigned.size === 0) return false;
  const entries = entriesOf(table);
  return [...assigned].some((key) => {
    const entry = key === undefined ? undefined : entries?.get(key);
    return key === undefined || (entry !== undefined && functionIn(entry) !== undefined);
  });
}

const assignments = new WeakMap<Module, Map<TS.Node, Set<string | number | undefined>>>();

/** The keys of a variable's value that its own module assigns to, with undefined for one that is computed. */
function assignedKeys({ module, node }: GlobalVariable): ReadonlySet<string | number | undefined> {
  const byDeclaration = memo(assignments, module, () => {
    const found = new Map<TS.Node, Set<string | number | undefined>>();
    // Set first, since finding a key may lead back here.
    assignments.set(module, found);
    for (const [use, { scope, declaration }] of module.syntax.bindings) {
      if (scope.kind !== "module") continue;
      const { parent } = withWrappers(use);
      if (isAccess(parent) && unwrap(parent.expression) === use && isWritten(parent))
        memo(found, declaration, () => new Set()).add(keyOf(module, parent));
    }
    return found;
  });
  return byDeclaration.get(node) ?? new Set();
}

export function propertyOf(
  module: Module,
  literal: TS.ObjectLiteralExpression,
  name: string,
): Meaning | undefined {
  let guess: Meaning | undefined;
  for (const property of literal.properties.toReversed()) {
    if (ts.isSpreadAssignment(property)) {
      const spread = meaningOf(module, property.expression);
      const member = spread && memberOf(module.program, spread, name);
      if (member && member.kind !== "external") return member;
      guess ??= member;
    } else if (String(keyOf(module, property.name)) === name) {
      return meaningOf(module, valueIn(property));
    }
  }
  return guess;
}

/** The function that an entry or a member's initialiser stands for. */
export function functionIn({ module, node }: Located): SourceFunction | ApiFunction | undefined {
  const inner = ts.isExpression(node) ? unwrap(node) : node;
  if (isFunctionExpression(inner) || ts.isMethodDeclaration(inner)) return module.functionOf(inner);
  const meaning = meaningOf(module, inner);
  return meaning?.kind === "function" || meaning?.kind === "api" ? meaning : undefined;
}
