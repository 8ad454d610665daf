/** As much of an expression's type as its syntax and the annotations in reach give away. */
import { Kind, ts, type TS } from "../compiler.js";
import { isAccess, isStatic, isWrapper, unwrap } from "../syntax/nodes.js";
import { shapeOfLibraryType, shapeOfType } from "./annotations.js";
import { classAround, type SourceClass } from "./classes.js";
import { keyOf, meaningOf } from "./evaluate.js";
import { externalName } from "./externals.js";
import type { Constant, Located } from "./meaning.js";
import type { Module } from "./module.js";

/** A promise has the shape of its value, and null is left out of unions. */
export type Shape =
  | { readonly kind: "instance"; readonly of: SourceClass }
  /** An interface, a type literal or an object literal. */
  | { readonly kind: "record"; readonly members: readonly Located<TS.NamedDeclaration>[] }
  /** An array or a set. */
  | { readonly kind: "list"; readonly element?: Shape; readonly length?: number }
  | { readonly kind: "map" }
  | { readonly kind: "union"; readonly options: readonly Shape[] }
  | Constant;

const KEEPS_ELEMENTS = /^(slice|filter|reverse|toReversed|values)$/;
const GIVES_ELEMENT = /^(at|pop|shift|find|findLast)$/;

/** `node` is an expression or a declaration. */
export function shapeOf(module: Module, node: TS.Node): Shape | undefined {
  return module.program.followOnce(module.shapes, node, () =>
    ts.isExpression(node) ? shapeOfExpression(module, node) : shapeOfDeclaration(module, node),
  );
}

/** The declaration of a field or a method. */
export function memberIn(shape: Shape | undefined, name: string | number | undefined): Located | undefined {
  if (name === undefined) return undefined;
  if (shape?.kind === "instance") return shape.of.members(String(name))[0];
  if (shape?.kind !== "record") return undefined;
  return shape.members.find(
    ({ module, node }) => node.name && keyOf(module, node.name as TS.PropertyName) === name,
  );
}

/** The keys of a record, with undefined for what is spread into it or computed. */
export function keysIn(shape: Shape | undefined): (string | number | undefined)[] | undefined {
  if (shape?.kind !== "record") return undefined;
  return shape.members.map(({ module, node }) => node.name && keyOf(module, node.name as TS.PropertyName));
}

/** The length that the type of a tuple fixes. */
export function fixedLength(module: Module, node: TS.Expression): number | undefined {
  const shape = shapeOf(module, node);
  return shape?.kind === "list" ? shape.length : undefined;
}

/** Every value that something of this shape can have, if they are all constants. */
export function choicesOf(shape: Shape | undefined): Constant["value"][] | undefined {
  if (shape?.kind === "constant") return [shape.value];
  const choices = shape?.kind === "union" ? shape.options.map(choicesOf) : [undefined];
  return choices.every((choice) => choice !== undefined) ? choices.flat() : undefined;
}

export function unionOf(options: readonly (Shape | undefined)[]): Shape | undefined {
  if (!options.every((option) => option !== undefined)) return undefined;
  const distinct = [
    ...new Set(options.flatMap((option) => (option.kind === "union" ? option.options : option))),
  ];
  return distinct.length > 1 ? { kind: "union", options: distinct } : distinct[0];
}

/** How the function that an expression gives is declared. */
export function signatureOf(
  module: Module,
  callee: TS.Expression,
): Located<TS.SignatureDeclaration> | undefined {
  const node = unwrap(callee);
  const meaning = meaningOf(module, node);
  if (meaning?.kind === "function")
    return meaning.signature && { module: meaning.module, node: meaning.signature };
  const found = meaning?.kind === "variable" ? meaning : declarationOf(module, node);
  if (!found) return undefined;
  const { type, initializer } = found.node as Partial<TS.PropertyDeclaration>;
  const isCalledItself = ts.isMethodDeclaration(found.node) || ts.isMethodSignature(found.node);
  const signature = isCalledItself
    ? found.node
    : (type ?? (ts.isParameter(found.node) ? undefined : initializer));
  return signature && ts.isFunctionLike(signature) ? { module: found.module, node: signature } : undefined;
}

function declarationOf(module: Module, node: TS.Expression): Located | undefined {
  if (isAccess(node)) return memberIn(shapeOf(module, node.expression), keyOf(module, node));
  const binding = ts.isIdentifier(node) ? module.syntax.bindings.get(node) : undefined;
  return binding && { module, node: binding.declaration };
}

function shapeOfExpression(module: Module, node: TS.Expression): Shape | undefined {
  if (ts.isAssertionExpression(node))
    return shapeOfType(module, node.type) ?? shapeOf(module, node.expression);
  if (isWrapper(node) || ts.isAwaitExpression(node)) return shapeOf(module, node.expression);
  if (node.kind === Kind.ThisKeyword) return shapeOfThis(module, node);
  if (ts.isCallExpression(node)) return shapeOfResult(module, node);
  if (ts.isArrayLiteralExpression(node)) {
    const [first] = node.elements;
    if (first && ts.isSpreadElement(first)) return listOf(elementOf(shapeOf(module, first.expression)));
    return listOf(undefined);
  }
  if (ts.isObjectLiteralExpression(node)) {
    return { kind: "record", members: node.properties.map((property) => ({ module, node: property })) };
  }
  if (ts.isNewExpression(node)) {
    const created = meaningOf(module, node.expression);
    if (created?.kind === "class") return { kind: "instance", of: created };
    return shapeOfLibraryType(module, externalName(created), node.typeArguments);
  }
  if (!ts.isIdentifier(node) && !isAccess(node)) return undefined;
  const meaning = meaningOf(module, node);
  if (meaning) return meaning.kind === "variable" ? shapeOf(meaning.module, meaning.node) : undefined;
  if (isAccess(node)) return shapeOfMember(shapeOf(module, node.expression), keyOf(module, node));
  const declaration = module.syntax.bindings.get(node)?.declaration;
  return declaration && shapeOf(module, declaration);
}

function shapeOfThis(module: Module, node: TS.Node): Shape | undefined {
  const binding = module.syntax.bindings.get(node);
  if (!binding || binding.scope.kind === "module") return undefined;
  const { declaration } = binding;
  if (ts.isObjectLiteralExpression(declaration.parent)) return shapeOf(module, declaration.parent);
  const isOfClass = ts.isClassLike(declaration) || (ts.isClassElement(declaration) && !isStatic(declaration));
  const owner = isOfClass ? classAround(module, declaration) : undefined;
  return owner && { kind: "instance", of: owner };
}

function shapeOfResult(module: Module, call: TS.CallExpression): Shape | undefined {
  const signature = signatureOf(module, call.expression);
  const callee = unwrap(call.expression);
  if (signature?.node.type?.kind === Kind.ThisType && isAccess(callee))
    return shapeOf(module, callee.expression);
  if (signature) return signature.node.type && shapeOfType(signature.module, signature.node.type);
  if (!ts.isPropertyAccessExpression(call.expression)) return undefined;
  const { expression, name } = call.expression;
  const receiver = shapeOf(module, expression);
  if (receiver?.kind !== "list") return undefined;
  if (KEEPS_ELEMENTS.test(name.text)) return listOf(receiver.element);
  return GIVES_ELEMENT.test(name.text) ? receiver.element : undefined;
}

function shapeOfMember(owner: Shape | undefined, key: string | number | undefined): Shape | undefined {
  if (owner?.kind === "union") return unionOf(owner.options.map((option) => shapeOfMember(option, key)));
  if (owner?.kind === "list") return typeof key === "string" ? undefined : owner.element;
  const member = memberIn(owner, key);
  return member && shapeOf(member.module, member.node);
}

function shapeOfDeclaration(module: Module, node: TS.Node): Shape | undefined {
  if (ts.isShorthandPropertyAssignment(node)) return shapeOf(module, node.name);
  if (ts.isFunctionLike(node) && !ts.isGetAccessor(node)) return undefined;
  if (ts.isBindingElement(node)) {
    const name = (node.propertyName ?? node.name) as TS.PropertyName;
    const key = ts.isObjectBindingPattern(node.parent) ? keyOf(module, name) : undefined;
    return node.dotDotDotToken ? undefined : shapeOfMember(shapeOf(module, node.parent.parent), key);
  }
  const loop = ts.isVariableDeclaration(node) ? node.parent.parent : undefined;
  if (loop && ts.isForOfStatement(loop)) return elementOf(shapeOf(module, loop.expression));
  const { type, initializer } = node as Partial<TS.PropertyDeclaration>;
  const annotated = type && shapeOfType(module, type);
  // A constant that is annotated with an interface is still an instance of the class that made it.
  const isConstant = ts.isVariableDeclaration(node) && node.parent.flags & ts.NodeFlags.Constant;
  const initial = initializer && (!type || isConstant) ? shapeOf(module, initializer) : undefined;
  return initial?.kind === "instance" ? initial : (annotated ?? initial);
}

export function listOf(element: Shape | undefined): Shape {
  return { kind: "list", element };
}

function elementOf(shape: Shape | undefined): Shape | undefined {
  return shape?.kind === "list" ? shape.element : undefined;
}
