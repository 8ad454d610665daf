/**
 * Works out what each closure captures, and which variables need a box.
 *
 * A function that is bound to a name for good is made afresh wherever the name is used. It can then
 * be hoisted or recursive, and call its siblings, without being stored anywhere.
 */
import { append } from "../../../util/maps.js";
import { ts, type TS } from "../compiler.js";
import { type Binding, lookUp, type Reference, type Unit } from "./bindings.js";
import { isFunctionExpression, isWritten, unwrap } from "./nodes.js";

/** A place where a closure is made. */
interface Creation {
  readonly unit: Unit;
  readonly position: number;
}

/** The function that a binding always stands for. */
export function boundFunction({ declaration, name, isReassigned }: Binding): TS.Node | undefined {
  if (isReassigned || name === "this") return undefined;
  if (ts.isFunctionDeclaration(declaration) || ts.isFunctionExpression(declaration)) return declaration;
  const value = ts.isVariableDeclaration(declaration) && declaration.initializer;
  return value && isFunctionExpression(unwrap(value)) ? unwrap(value) : undefined;
}

/** Adds each reference to `bindings`, and fills in what that shows about bindings and units. */
export function resolveReferences(
  references: readonly Reference[],
  units: ReadonlyMap<TS.Node, Unit>,
  bindings: Map<TS.Node, Binding>,
): void {
  const declared = new Set(bindings.values());
  for (const { node, name, scope } of references) {
    const binding = lookUp(name, scope);
    if (!binding && name === "arguments") ownerOfArguments(scope.unit).argumentsUse ??= node;
    if (!binding) continue;
    bindings.set(node, binding);
    if (isWritten(node)) binding.isReassigned = true;
  }

  const named = new Set([...declared].map(boundFunction));
  const creations = new Map<Unit, Creation[]>();
  for (const unit of units.values()) {
    const { parent, node } = unit;
    if (parent && !named.has(node)) creations.set(unit, [{ unit: parent, position: node.pos }]);
  }

  const needs: [Unit, Binding][] = [];
  for (const { node, scope } of references) {
    const binding = bindings.get(node);
    if (!binding) continue;
    const isFromInside = binding.scope.unit !== scope.unit;
    if (binding.scope.kind === "module") {
      binding.isShared ||= isFromInside || ts.isExportSpecifier(node.parent);
      continue;
    }
    const bound = boundFunction(binding);
    const closure = bound && units.get(bound);
    if (closure) append(creations, closure, { unit: scope.unit, position: node.pos });
    else if (isFromInside) needs.push([scope.unit, binding]);
  }
  spreadCaptures(needs, creations);
}

function ownerOfArguments(unit: Unit): Unit {
  return unit.parent && ts.isArrowFunction(unit.node) ? ownerOfArguments(unit.parent) : unit;
}

/** Whoever makes a closure must have what it captures. */
function spreadCaptures(needs: [Unit, Binding][], creations: ReadonlyMap<Unit, Creation[]>): void {
  for (let need = needs.pop(); need; need = needs.pop()) {
    const [closure, binding] = need;
    if (closure.captures.has(binding)) continue;
    closure.captures.add(binding);
    binding.isBoxed ||= binding.isReassigned;
    for (const { unit, position } of creations.get(closure) ?? []) {
      if (unit !== binding.scope.unit) needs.push([unit, binding]);
      else if (binding.name !== "this" && position < initialisedAt(binding)) binding.isBoxed = true;
    }
  }
}

function initialisedAt({ declaration }: Binding): number {
  return (ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration)
    .end;
}
