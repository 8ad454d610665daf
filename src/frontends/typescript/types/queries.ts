/** What the lowering wants to know of types. The checker is asked only if the text in sight allows a yes. */
import { ts, type TS } from "../compiler.js";
import { classOfThis } from "../program/classes.js";
import { keyOf, meaningOf } from "../program/evaluate.js";
import type { Constant, Located } from "../program/meaning.js";
import type { Module } from "../program/module.js";
import { isAccess, unwrap } from "../syntax/nodes.js";

/** The types that a value may have, but for null. `node` is an expression, a declared name or a pattern. */
export function typesAt(checker: TS.TypeChecker, node: TS.Node): readonly TS.Type[] {
  const type = checker.getTypeAtLocation(node);
  return partsOf(checker.getNonNullableType(checker.getBaseConstraintOfType(type) ?? type));
}

export function partsOf(type: TS.Type): readonly TS.Type[] {
  return type.isUnion() ? type.types : [type];
}

export function isAny(type: TS.Type): boolean {
  return (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
}

/** The key under which the IR stores a property. */
function keyOfProperty(module: Module, property: TS.Symbol): string | number {
  const declaration = module.checker.locate(ts.getNameOfDeclaration(property.valueDeclaration));
  return (declaration && keyOf(declaration.module, declaration.node as TS.PropertyName)) ?? property.name;
}

export function propertyIn(module: Module, type: TS.Type, name: string): TS.Symbol | undefined {
  // The checker has its own names for private members and well-known symbols.
  return /^[#[]/.test(name)
    ? type.getProperties().find((property) => keyOfProperty(module, property) === name)
    : type.getProperty(name);
}

/** Where the project declares `owner.name`. Undefined for a member of the standard library, such as an array's. */
export function memberDeclaration(module: Module, owner: TS.Node, name: string): Located | undefined {
  const [own] = classOfThis(module, owner)?.members(name) ?? [];
  if (own || !module.sight.mayDeclare(name)) return own;
  return module.checker.ask((checker) =>
    typesAt(checker, owner)
      .map((type) => module.checker.locate(propertyIn(module, type, name)?.declarations?.[0]))
      .find((declaration) => declaration !== undefined),
  );
}

/** How the project declares the function that an expression gives. */
export function signatureOf(
  module: Module,
  callee: TS.Expression,
): Located<TS.SignatureDeclaration> | undefined {
  const node = unwrap(callee);
  const meaning = meaningOf(module, node);
  if (meaning?.kind === "function")
    return meaning.signature && { module: meaning.module, node: meaning.signature };
  if (meaning && meaning.kind !== "variable") return undefined;
  const written = (module.syntax.bindings.get(node)?.declaration as TS.ParameterDeclaration | undefined)
    ?.type;
  if (written && ts.isFunctionTypeNode(written)) return { module, node: written };
  const name = isAccess(node) ? keyOf(module, node) : undefined;
  if (typeof name === "string" && !module.sight.mayDeclare(name)) return undefined;
  return module.checker.ask((checker) => {
    const declaration = typesAt(checker, node)[0]?.getCallSignatures()[0]?.declaration;
    return module.checker.locate(declaration as TS.SignatureDeclaration | undefined);
  });
}

export function isCallable(module: Module, node: TS.Expression): boolean {
  return !!module.checker.ask((checker) =>
    typesAt(checker, node).some((type) => type.getCallSignatures().length > 0),
  );
}

export function isDisposableStack(module: Module, node: TS.Node): boolean {
  const isStack = (type: TS.Type): boolean => /^(Async)?DisposableStack$/.test(type.getSymbol()?.name ?? "");
  return (
    module.sight.uses("disposableStacks") &&
    !!module.checker.ask((checker) => typesAt(checker, node).some(isStack))
  );
}

/** How something is iterated. An `array` may be a set, and what is `unknown` may be anything. */
export type Iteration = "array" | "map" | "iterator" | "unknown";

export function iterationOf(module: Module, node: TS.Node): Iteration {
  if (ts.isArrayLiteralExpression(node) || !module.sight.uses("iterables")) return "array";
  const kinds = module.checker.ask((checker) =>
    typesAt(checker, node).map((type): Iteration => {
      const name = type.getSymbol()?.name ?? "";
      if (isAny(type)) return "unknown";
      if (checker.isArrayLikeType(type) || type.getNumberIndexType() || /^(Readonly)?Set$/.test(name))
        return "array";
      return /^(Readonly)?Map$/.test(name) ? "map" : "iterator";
    }),
  );
  const [first = "unknown", ...others] = new Set(kinds);
  return others.length === 0 ? first : "unknown";
}

/** The length that the type of a tuple fixes. */
export function fixedLength(module: Module, node: TS.Expression): number | undefined {
  if (!module.sight.uses("tuples")) return undefined;
  return module.checker.ask((checker) => {
    const [type, ...others] = typesAt(checker, node);
    const length = type && others.length === 0 && checker.isTupleType(type) && type.getProperty("length");
    const lengthType = length && checker.getTypeOfSymbol(length);
    return lengthType && lengthType.isNumberLiteral() ? lengthType.value : undefined;
  });
}

/** Every value but null that an expression can have, if they are all constants. */
export function choicesOf(module: Module, node: TS.Expression): Constant["value"][] | undefined {
  const choices = module.checker.ask((checker) =>
    typesAt(checker, node).map((type) => {
      if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
      return type.flags & ts.TypeFlags.BooleanLiteral
        ? Number(checker.typeToString(type) === "true")
        : undefined;
    }),
  );
  return choices?.every((choice) => choice !== undefined) ? choices : undefined;
}

export interface OwnKey {
  readonly key: string | number;
  readonly isOptional: boolean;
}

/** The properties that a spread copies. Undefined if the type does not list them all. */
export function ownKeysOf(module: Module, node: TS.Node): OwnKey[] | undefined {
  return module.checker.ask((checker) => {
    const types = typesAt(checker, node);
    if (types.some((type) => isAny(type) || checker.getIndexInfosOfType(type).length > 0)) return undefined;
    const properties = types.flatMap((type) => type.getProperties()).filter(isOwnProperty);
    const isOptional = ({ name }: TS.Symbol): boolean =>
      types.some(
        (type) => (type.getProperty(name)?.flags ?? ts.SymbolFlags.Optional) & ts.SymbolFlags.Optional,
      );
    const keys = new Map(
      properties.map((property) => [keyOfProperty(module, property), isOptional(property)]),
    );
    // Anything at all fits `{}`.
    return keys.size === 0 ? undefined : [...keys].map(([key, isOptional]) => ({ key, isOptional }));
  });
}

function isOwnProperty({ valueDeclaration: node }: TS.Symbol): boolean {
  return !node || !ts.isClassLike(node.parent) || !ts.isFunctionLike(node);
}

/** The keys that will be looked for in a literal, by the type or the pattern that it is given to. */
export function expectedKeys(module: Module, literal: TS.ObjectLiteralExpression): (string | number)[] {
  if (!module.sight.uses("absentKeys")) return [];
  const keys = module.checker.ask((checker) => {
    const expected = checker.getContextualType(literal);
    return (expected ? partsOf(expected) : [])
      .filter((type) => type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))
      .flatMap((type) => type.getProperties())
      .filter(({ declarations }) => !declarations?.[0] || module.checker.locate(declarations[0]))
      .map((property) => keyOfProperty(module, property));
  });
  return [...new Set(keys)];
}
