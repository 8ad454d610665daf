/** Where the value of a name lives: nowhere, in a variable, in a box or in a global. */
import { text, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import type { TS } from "../compiler.js";
import { meaningOf, meaningOfBinding } from "../program/evaluate.js";
import type { External, Meaning, SourceFunction } from "../program/meaning.js";
import type { Module } from "../program/module.js";
import type { Binding, Unit } from "../syntax/bindings.js";
import type { Lowering } from "./lowering.js";
import { because } from "./reasons.js";
import { global, literal, load, object, ZERO } from "./values.js";

/** The captures that have a value at run time, in the order that the closure takes them. */
export function capturesOf(module: Module, unit: Unit | undefined): Binding[] {
  return [...(unit?.captures ?? [])].filter((binding) => !meaningOfBinding(module, binding));
}

export function capturedValues(lowering: Lowering, unit: Unit | undefined): Expression[] {
  return capturesOf(lowering.module, unit).map((binding) => variable(lowering.variableOf(binding)));
}

export function closureOf(lowering: Lowering, target: SourceFunction): Expression {
  return { kind: "function", target, captures: capturedValues(lowering, target.unit) };
}

/** Makes the boxes of the scope that `node` opens: a closure may capture one before its declaration. */
export function enterScope(lowering: Lowering, node: TS.Node): void {
  for (const binding of lowering.module.syntax.scopes.get(node)?.bindings.values() ?? []) {
    if (binding.isBoxed && !meaningOfBinding(lowering.module, binding)) {
      lowering.assign(lowering.variableOf(binding), object());
    }
  }
}

/** The binding of a name, if a variable of this function holds its very value. */
export function plainBinding(lowering: Lowering, name: TS.Node): Binding | undefined {
  const binding = lowering.module.syntax.bindings.get(name);
  if (!binding || binding.isBoxed || binding.isShared) return undefined;
  const meaning = meaningOfBinding(lowering.module, binding);
  const isOwnVariable = meaning?.kind === "variable" && meaning.node === binding.declaration;
  return !meaning || (isOwnVariable && !lowering.module.isAmbient(meaning.node as TS.Declaration))
    ? binding
    : undefined;
}

export function readName(lowering: Lowering, name: TS.Node): Expression {
  const plain = plainBinding(lowering, name);
  if (plain) return variable(lowering.variableOf(plain));
  const meaning = meaningOf(lowering.module, name);
  if (meaning) return valueOf(lowering, meaning, name);
  const binding = lowering.module.syntax.bindings.get(name);
  return binding ? load(variable(lowering.variableOf(binding)), ZERO, lowering.site(name)) : UNKNOWN;
}

export function writeName(lowering: Lowering, name: TS.Node, value: Expression, site: Site): void {
  const plain = plainBinding(lowering, name);
  if (plain) return lowering.set(lowering.variableOf(plain), value);
  const meaning = meaningOf(lowering.module, name);
  const binding = lowering.module.syntax.bindings.get(name);
  const box = meaning ? boxOf(meaning) : binding && variable(lowering.variableOf(binding));
  if (box) lowering.store(box, ZERO, value, site, lowering.site(name));
  else if (meaning?.kind !== "function" && meaning?.kind !== "class")
    lowering.abandon([value], because.storedInUnknown(lowering.site(name)));
}

/** The box of a module-level variable, a static field or a member of the global object. */
export function boxOf(meaning: Meaning): Expression | undefined {
  if (meaning.kind === "variable") return global(meaning.name);
  return meaning.kind === "external" && meaning.path.length === 1 ? rootOf(meaning) : undefined;
}

export function valueOf(lowering: Lowering, meaning: Meaning, node: TS.Node): Expression {
  switch (meaning.kind) {
    case "constant":
      return literal(meaning.value);
    case "api":
      return { kind: "function", target: meaning, captures: [] };
    case "function":
      return closureOf(lowering, meaning);
    case "variable":
      return load(global(meaning.name), ZERO, lowering.site(node));
    case "namespace":
      return global(meaning.name);
    case "class":
      return global(meaning.module.globalName("class", meaning.node));
    case "external": {
      const keys = meaning.path.map((name, index) => (index === 0 ? ZERO : text(name)));
      return keys.reduce((base, key) => load(base, key, lowering.site(node)), rootOf(meaning));
    }
  }
}

function rootOf({ from, path }: External): Expression {
  return global(`${from ?? "globalThis"}:${path[0] ?? ""}`);
}
