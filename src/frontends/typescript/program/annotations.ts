/** Reads shapes from type annotations. */
import { Kind, ts, type TS } from "../compiler.js";
import { meaningOf, meaningOfTypeName } from "./evaluate.js";
import { externalName } from "./externals.js";
import { constant, type Located, type Meaning } from "./meaning.js";
import type { Module } from "./module.js";
import { listOf, type Shape, unionOf } from "./shapes.js";

export function shapeOfType(module: Module, node: TS.TypeNode): Shape | undefined {
  return module.program.followOnce(module.shapes, node, () => {
    if (ts.isTypeReferenceNode(node)) return shapeOfReference(module, node.typeName, node.typeArguments);
    if (ts.isArrayTypeNode(node)) return listOf(shapeOfType(module, node.elementType));
    if (ts.isTupleTypeNode(node))
      return { kind: "list", length: node.elements.some(isVariadic) ? undefined : node.elements.length };
    if (ts.isTypeLiteralNode(node)) return recordOf(module, node.members, []);
    if (ts.isParenthesizedTypeNode(node)) return shapeOfType(module, node.type);
    if (ts.isTypeOperatorNode(node) && node.operator === Kind.ReadonlyKeyword)
      return shapeOfType(module, node.type);
    if (ts.isLiteralTypeNode(node)) return asConstant(meaningOf(module, node.literal));
    if (node.kind === Kind.BooleanKeyword) return unionOf([constant(0), constant(1)]);
    if (!ts.isUnionTypeNode(node)) return undefined;
    return unionOf(node.types.filter((type) => !isNullish(type)).map((type) => shapeOfType(module, type)));
  });
}

/** A generic type of the standard library. */
export function shapeOfLibraryType(
  module: Module,
  name: string,
  typeArguments: readonly TS.TypeNode[] = [],
): Shape | undefined {
  const argument = (): Shape | undefined => typeArguments[0] && shapeOfType(module, typeArguments[0]);
  if (/^(Readonly)?(Array|Set)$/.test(name)) return listOf(argument());
  if (/^(Readonly|Weak)?Map$/.test(name)) return { kind: "map" };
  return /^(Promise|Readonly|Partial|Required|NonNullable)$/.test(name) ? argument() : undefined;
}

function shapeOfReference(
  module: Module,
  name: TS.Node,
  typeArguments: readonly TS.TypeNode[] | undefined,
): Shape | undefined {
  const meaning = meaningOfTypeName(module, name);
  switch (meaning?.kind) {
    case "class":
      return { kind: "instance", of: meaning };
    case "type":
      return ts.isTypeAliasDeclaration(meaning.node)
        ? shapeOfType(meaning.module, meaning.node.type)
        : shapeOfInterface(meaning.module, meaning.node);
    case "namespace": {
      const node = meaning.declaration?.node;
      if (!node || !ts.isEnumDeclaration(node)) return undefined;
      return unionOf(node.members.map((member) => asConstant(meaning.member(member.name.getText()))));
    }
    default:
      return asConstant(meaning) ?? shapeOfLibraryType(module, externalName(meaning), typeArguments);
  }
}

function shapeOfInterface(module: Module, node: TS.InterfaceDeclaration): Shape | undefined {
  return module.program.followOnce(module.shapes, node, () => {
    const bases = node.heritageClauses?.flatMap((clause) => clause.types) ?? [];
    const inherited = bases.flatMap(({ expression, typeArguments }) => {
      const base = shapeOfReference(module, expression, typeArguments);
      return base?.kind === "record" ? base.members : [];
    });
    return recordOf(module, node.members, inherited);
  });
}

function recordOf(
  module: Module,
  own: readonly TS.TypeElement[],
  inherited: readonly Located<TS.NamedDeclaration>[],
): Shape {
  return { kind: "record", members: [...own.map((node) => ({ module, node })), ...new Set(inherited)] };
}

function asConstant(meaning: Meaning | undefined): Shape | undefined {
  return meaning?.kind === "constant" ? meaning : undefined;
}

function isVariadic(element: TS.TypeNode): boolean {
  if (ts.isNamedTupleMember(element)) return (element.dotDotDotToken ?? element.questionToken) !== undefined;
  return ts.isRestTypeNode(element) || ts.isOptionalTypeNode(element);
}

function isNullish(type: TS.TypeNode): boolean {
  return (
    type.kind === Kind.UndefinedKeyword ||
    (ts.isLiteralTypeNode(type) && type.literal.kind === Kind.NullKeyword)
  );
}
