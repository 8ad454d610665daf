/** Class declarations, `new` and what constructors do without saying so. */
import { NULL, text, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { classOf } from "../program/classes.js";
import { keyOf, meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { constructorOf, hasModifier, isStatic, unwrap } from "../syntax/nodes.js";
import { type Arguments, lowerArguments } from "./arguments.js";
import { lowerCallable } from "./callables.js";
import { invoke } from "./calls.js";
import { lowerNewMap, lowerNewSet } from "./collections.js";
import { lowerNewStack } from "./disposable-stacks.js";
import { lowerExpression, lowerOperands } from "./expressions.js";
import { lowerNewArray } from "./literals.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { boxOf, capturedValues, readName } from "./names.js";
import { lowerKey } from "./patterns.js";
import { lowerNewPromise } from "./promises.js";
import { because } from "./reasons.js";
import { LENGTH, object, SOMETHING, ZERO } from "./values.js";

/** Sets the static fields. Members cannot be given what they capture, so that is given up on. */
export function declareClass(lowering: Lowering, node: TS.ClassLikeDeclaration): void {
  const { module } = lowering;
  const captured = [node, ...node.members].flatMap((part) =>
    capturedValues(lowering, module.syntax.units.get(part)),
  );
  if (captured.length > 0)
    lowering.abandon(captured, because.capturedByClass(lowering.site(node.name ?? node)));
  for (const field of node.members.filter(ts.isPropertyDeclaration)) {
    if (!isStatic(field) || !field.initializer) continue;
    const value = lowerExpression(lowering, field.initializer);
    const meaning = classOf(module, node).staticMember(String(keyOf(module, field.name)));
    const box = meaning && boxOf(meaning);
    if (box) lowering.store(box, ZERO, value, lowering.site(field), lowering.site(field.name));
  }
}

/** The class and `this`, if the code being lowered is a constructor's. */
function underConstruction(
  lowering: Lowering,
): { node: TS.ClassLikeDeclaration; receiver: Expression } | undefined {
  const { node, receiver } = lowering.unit;
  return receiver && ts.isClassLike(node)
    ? { node, receiver: variable(lowering.variableOf(receiver)) }
    : undefined;
}

export function initialiseFields(lowering: Lowering): void {
  const instance = underConstruction(lowering);
  if (!instance) return;
  const { node, receiver } = instance;
  for (const parameter of constructorOf(node)?.parameters ?? []) {
    if (!ts.isParameterPropertyDeclaration(parameter, parameter.parent)) continue;
    const { name } = parameter;
    lowering.store(receiver, text(name.text), readName(lowering, name), lowering.site(name));
  }
  for (const field of node.members.filter(ts.isPropertyDeclaration)) {
    if (
      isStatic(field) ||
      hasModifier(field, Kind.DeclareKeyword) ||
      hasModifier(field, Kind.AbstractKeyword)
    )
      continue;
    const key = lowerKey(lowering, field.name);
    const value = field.initializer ? lowerExpression(lowering, field.initializer) : NULL;
    lowering.store(receiver, key, value, lowering.site(field), lowering.site(field.name));
  }
}

export function lowerSuperCall(lowering: Lowering, call: TS.CallExpression): Expression {
  const instance = underConstruction(lowering);
  const base = instance && classOf(lowering.module, instance.node).base;
  callBaseConstructor(lowering, lowerArguments(lowering, call.arguments, base?.signature?.node), call);
  return instance?.receiver ?? UNKNOWN;
}

export function callBaseConstructor(lowering: Lowering, given: Arguments, node: TS.Node): void {
  const instance = underConstruction(lowering);
  const base = instance && classOf(lowering.module, instance.node).base;
  if (base) invoke(lowering, { callee: base.construct, receiver: instance.receiver }, given, node, DISCARDED);
  else lowering.abandon(given.values, because.givenToUnknownClass(lowering.site(node)));
  initialiseFields(lowering);
}

export function lowerNew(lowering: Lowering, node: TS.NewExpression, use: Use): Expression {
  const nodes = node.arguments ?? [];
  const meaning = meaningOf(lowering.module, node.expression);
  const builtIn = lowerBuiltInNew(lowering, externalName(meaning), nodes, node, use);
  if (builtIn) return builtIn;
  if (meaning?.kind === "class") {
    const given = lowerArguments(lowering, nodes, meaning.signature?.node);
    const receiver = lowering.hold(object(meaning));
    invoke(lowering, { callee: meaning.construct, receiver }, given, node, DISCARDED);
    return receiver;
  }
  const callable = lowerCallable(lowering, unwrap(node.expression), true);
  const given = lowerArguments(lowering, nodes, undefined, true);
  if (meaning?.kind === "external") invoke(lowering, callable, given, node, DISCARDED);
  // A constructor function or a class in a variable is the program's own, with methods out of sight.
  else lowering.abandon(given.values, because.givenToUnknownClass(lowering.site(node.expression)));
  const made = lowering.hold(SOMETHING);
  const [size] = given.values;
  const isSized =
    externalName(meaning) === "Uint8Array" && (size?.kind === "number" || size?.kind === "binary");
  if (isSized) lowering.store(made, LENGTH, size, lowering.site(node));
  return made;
}

function lowerBuiltInNew(
  lowering: Lowering,
  name: string,
  nodes: readonly TS.Expression[],
  node: TS.NewExpression,
  use: Use,
): Expression | undefined {
  const [first] = nodes;
  const site = lowering.site(node);
  switch (name) {
    case "Promise":
      return first && lowerNewPromise(lowering, first, node, use);
    case "Array":
      return lowerNewArray(lowering, nodes, node);
    case "Set":
    case "WeakSet":
      return lowerNewSet(lowering, first, site);
    case "Map":
    case "WeakMap":
      return lowerNewMap(lowering, first, site);
    case "DisposableStack":
    case "AsyncDisposableStack":
      return lowerNewStack(lowering, site, name !== "DisposableStack");
    case "WeakRef":
    case "Proxy":
      return lowering.abandon(lowerOperands(lowering, nodes), because.givenToLibrary(site));
    default:
      return undefined;
  }
}
