/** Finds the classes and object literals in sight that a value of some type may be, and their members. */
import { memo } from "../../../util/maps.js";
import { Kind, ts, type TS } from "../compiler.js";
import { classOf, classOfThis, type SourceClass } from "../program/classes.js";
import { keyOf, meaningOf } from "../program/evaluate.js";
import type { Located } from "../program/meaning.js";
import type { Module } from "../program/module.js";
import { tableAt } from "../program/tables.js";
import { hasModifier } from "../syntax/nodes.js";
import { isAny, partsOf, propertyIn, typesAt } from "./queries.js";

export interface Implementation {
  /** Stands for the class or the literal, in the whole program. */
  readonly owner: string;
  /** Its declarations of the member: a getter and a setter are two. */
  readonly members: readonly Located[];
}

type Owner = Located<TS.ClassLikeDeclaration | TS.ObjectLiteralExpression>;

/** Undefined if the type of `receiver` is not known. */
export function implementationsOf(
  module: Module,
  receiver: TS.Node,
  name: string,
): Implementation[] | undefined {
  const owners =
    plainOwners(module, receiver, name) ??
    module.checker.ask((checker) => ownersAt(module, checker, receiver, name));
  if (!owners) return undefined;
  const byIdentity = new Map(owners.map((owner) => [owner.module.globalName("", owner.node), owner]));
  return [...byIdentity]
    .map(([owner, located]) => ({ owner, members: membersOf(located, name) }))
    .filter(({ members }) => members.length > 0);
}

/** Those of `this` and of a module-level constant, which need no types. */
function plainOwners(module: Module, receiver: TS.Node, name: string): Owner[] | undefined {
  const own = classOfThis(module, receiver);
  // An heir imports its base, so it is in sight of `this` only if they share a file.
  if (own) return heirsOf(own, [module]);
  const table = ts.isExpression(receiver) ? tableAt(module, receiver) : undefined;
  const made =
    table && ts.isNewExpression(table.node) ? meaningOf(table.module, table.node.expression) : undefined;
  return made?.kind === "class" && made.members(name).length > 0 ? [made] : undefined;
}

function ownersAt(
  module: Module,
  checker: TS.TypeChecker,
  receiver: TS.Node,
  name: string,
): Owner[] | undefined {
  const types = typesAt(checker, receiver);
  if (types.some(isAny)) return undefined;
  return types.flatMap((type): Owner[] => {
    const property = propertyIn(module, type, name);
    const declaration = property?.declarations?.[0];
    const located = module.checker.locate(declaration);
    if (!property || (declaration && !located)) return [];
    const holder = located?.node.parent;
    if (located && holder && ts.isObjectLiteralExpression(holder))
      return [{ module: located.module, node: holder }];
    const named = module.checker.locate(type.getSymbol()?.declarations?.find(ts.isClassLike));
    const { modules } = module.sight;
    if (named) return heirsOf(classOf(named.module, named.node), modules);
    // Whether an optional member is there only the value can tell.
    if (property.flags & ts.SymbolFlags.Optional) return [];
    const candidates = modules
      .flatMap(ownersIn)
      .filter((owner) => !isAbstract(owner) && membersOf(owner, name).length > 0);
    // Much fits a small interface by accident, so structure counts only where nothing is declared to have the type.
    const declared = candidates.filter((owner) => isDeclaredWith(checker, owner, declaration));
    return declared.length > 0 ? declared : candidates.filter((owner) => fits(checker, owner, type));
  });
}

function isAbstract({ node }: Owner): boolean {
  return hasModifier(node, Kind.AbstractKeyword);
}

/** An abstract class counts only if nothing in sight completes it. */
function heirsOf(base: SourceClass, modules: readonly Module[]): Owner[] {
  const heirs = modules
    .flatMap((module) =>
      [...module.syntax.units.keys()].filter(ts.isClassLike).map((node) => classOf(module, node)),
    )
    .filter((heir) => heir.lineage.includes(base) && !isAbstract(heir));
  return heirs.length > 0 ? heirs : [base];
}

/** Whether a class implements, or a literal is written for, a type that has `member`. */
function isDeclaredWith(
  checker: TS.TypeChecker,
  { module, node }: Owner,
  member: TS.Declaration | undefined,
): boolean {
  const types = ts.isClassLike(node)
    ? classOf(module, node)
        .lineage.flatMap((each) => each.node.heritageClauses ?? [])
        .flatMap((clause) => clause.types.map((base) => checker.getTypeAtLocation(base)))
    : [checker.getContextualType(node)?.getNonNullableType()];
  const properties = types
    .flatMap((type) => (type ? partsOf(type) : []))
    .flatMap((type) => type.getProperties());
  return member !== undefined && properties.some(({ declarations }) => declarations?.includes(member));
}

function fits(checker: TS.TypeChecker, { node }: Owner, type: TS.Type): boolean {
  const written = checker.getTypeAtLocation(node);
  const instance = written.getConstructSignatures()[0]?.getReturnType() ?? written;
  return checker.isTypeAssignableTo(checker.getWidenedType(instance), type);
}

function membersOf({ module, node }: Owner, name: string): Located[] {
  if (ts.isClassLike(node)) return classOf(module, node).members(name);
  return node.properties
    .filter((property) => property.name && keyOf(module, property.name) === name)
    .map((property) => ({ module, node: property }));
}

const ownerNodes = new WeakMap<TS.SourceFile, Owner["node"][]>();

function ownersIn(module: Module): Owner[] {
  const { tree } = module.syntax;
  const nodes = memo(ownerNodes, tree, () => {
    const all: TS.Node[] = [tree];
    for (const node of all)
      ts.forEachChild(node, (child) => void (child.kind > Kind.LastToken && all.push(child)));
    return all.filter((node) => ts.isClassLike(node) || ts.isObjectLiteralExpression(node));
  });
  return nodes.map((node) => ({ module, node }));
}
