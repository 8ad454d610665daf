/** Module-level objects with methods: tables of operations, and instances that are made once. */
import { text } from "../../../ir/builder.js";
import type { Expression, Target } from "../../../ir/ir.js";
import type { TS } from "../compiler.js";
import { meaningOf, memberOf } from "../program/evaluate.js";
import type { GlobalVariable } from "../program/meaning.js";
import { keysIn, shapeOf } from "../program/shapes.js";
import { isAccess, withWrappers } from "../syntax/nodes.js";
import type { Lowering } from "./lowering.js";

/** Each one takes a cell, of which a path has only so many. */
const MAX_METHODS = 16;

/**
 * A function starts out knowing nothing of what a global holds. So where `name` passes such an object
 * on, its methods are stored in it again, for whoever calls them later.
 */
export function withKnownMethods(lowering: Lowering, name: TS.Node, value: Expression): Expression {
  if (value.kind !== "load" || isAccess(withWrappers(name).parent)) return value;
  const meaning = meaningOf(lowering.module, name);
  if (meaning?.kind !== "variable" || meaning.isReassigned) return value;
  const methods = methodsOf(meaning).slice(0, MAX_METHODS);
  if (methods.length === 0) return value;
  const singleton = lowering.hold(value);
  for (const [key, target] of methods) {
    lowering.store(singleton, text(key), { kind: "function", target, captures: [] }, lowering.site(name));
  }
  return singleton;
}

function methodsOf(variable: GlobalVariable): [string, Target][] {
  const { module, node } = variable;
  const { initializer = node } = node as Partial<TS.VariableDeclaration>;
  const shape = shapeOf(module, initializer);
  const instance = shape?.kind === "instance" ? shape.of : undefined;
  const keys = instance?.memberNames() ?? keysIn(shape) ?? [];
  return keys.map(String).flatMap((key): [string, Target][] => {
    const member = instance ? instance.find(key) : memberOf(module.program, variable, key);
    const matters = member?.kind === "api" || (member?.kind === "function" && member.mayReachApi());
    return matters ? [[key, member]] : [];
  });
}
