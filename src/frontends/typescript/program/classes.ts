import type { MethodTable } from "../../../ir/ir.js";
import { append, memo } from "../../../util/maps.js";
import { Kind, ts, type TS } from "../compiler.js";
import {
  baseOf,
  constructorOf,
  hasModifier,
  isFunctionExpression,
  isStatic,
  unwrap,
} from "../syntax/nodes.js";
import { isFixed, keyOf, meaningOf } from "./evaluate.js";
import type { Located, Meaning, SourceFunction } from "./meaning.js";
import type { Module } from "./module.js";

export function classOf(module: Module, node: TS.ClassLikeDeclaration): SourceClass {
  return memo(module.classes, node, () => new SourceClass(module, node));
}

/** The class whose code `node` is part of. */
export function classAround(module: Module, node: TS.Node): SourceClass | undefined {
  const declaration = ts.findAncestor(node, ts.isClassLike);
  return declaration && classOf(module, declaration);
}

/** Undefined unless `receiver` is the `this` of an instance. */
export function classOfThis(module: Module, receiver: TS.Node): SourceClass | undefined {
  const isThis = ts.isExpression(receiver) && unwrap(receiver).kind === Kind.ThisKeyword;
  const binding = isThis ? module.syntax.bindings.get(unwrap(receiver)) : undefined;
  if (!binding || binding.scope.kind === "module" || isStatic(binding.declaration)) return undefined;
  const node = [binding.declaration, binding.declaration.parent].find(ts.isClassLike);
  return node && classOf(module, node);
}

export class SourceClass implements MethodTable {
  readonly kind = "class";
  private ownMembers: Map<string, TS.Node[]> | undefined;
  private ancestry: readonly SourceClass[] | undefined;

  constructor(
    readonly module: Module,
    readonly node: TS.ClassLikeDeclaration,
  ) {}

  /** Undefined also for a base that is out of sight. */
  get base(): SourceClass | undefined {
    return this.lineage[1];
  }

  get construct(): SourceFunction {
    return this.module.functionOf(this.node);
  }

  /** The constructor whose parameters `new` fills: its own, or the nearest inherited one. */
  get signature(): Located<TS.ConstructorDeclaration> | undefined {
    const owner = this.lineage.find(({ node }) => constructorOf(node));
    const node = owner && constructorOf(owner.node);
    return node && { module: owner.module, node };
  }

  find(name: string): SourceFunction | undefined {
    const [, prefix, member = name] = /^([gs])et (.+)/.exec(name) ?? [];
    const isAccessor = prefix === "g" ? ts.isGetAccessor : ts.isSetAccessor;
    return this.functionNamed(member, prefix ? isAccessor : ts.isMethodDeclaration);
  }

  /** A method or an accessor of instances. */
  functionNamed(name: string, isWanted: (node: TS.Node) => boolean): SourceFunction | undefined {
    const member = this.members(name).find(({ node }) => isWanted(node));
    return member?.module.functionOf(member.node);
  }

  /** The declarations of the nearest class that has `name`, with an implementation before its overloads. */
  members(name: string): Located[] {
    for (const owner of this.lineage) {
      const nodes = owner.membersByName().get(name);
      if (nodes) return nodes.map((node) => ({ module: owner.module, node }));
    }
    return [];
  }

  memberNames(): string[] {
    return [...new Set(this.lineage.flatMap((owner) => [...owner.membersByName().keys()]))].filter(
      (key) => !key.startsWith(staticKey("")),
    );
  }

  staticMember(name: string): Meaning | undefined {
    const [member] = this.members(staticKey(name));
    if (!member) return undefined;
    const { module, node } = member;
    if (ts.isMethodDeclaration(node)) return module.functionOf(node);
    if (!ts.isPropertyDeclaration(node)) return undefined;
    const { initializer } = node;
    const isReassigned = !hasModifier(node, Kind.ReadonlyKeyword);
    const keepsValue = initializer && (!isReassigned || isFunctionExpression(unwrap(initializer)));
    const value = keepsValue ? module.program.follow(() => meaningOf(module, initializer)) : undefined;
    if (isFixed(value)) return value;
    return { kind: "variable", name: module.globalName(name, node), module, node, isReassigned };
  }

  /** Itself, and then its bases. */
  get lineage(): readonly SourceClass[] {
    if (this.ancestry) return this.ancestry;
    this.ancestry = [this];
    const found = new Set<SourceClass>([this]);
    for (const { module, node } of found) {
      const written = baseOf(node);
      const base = written && meaningOf(module, written);
      if (base?.kind === "class") found.add(base);
    }
    return (this.ancestry = [...found]);
  }

  private membersByName(): Map<string, TS.Node[]> {
    if (this.ownMembers) return this.ownMembers;
    const members = (this.ownMembers = new Map<string, TS.Node[]>());
    for (const node of this.node.members) {
      const key = node.name && keyOf(this.module, node.name);
      if (key === undefined) continue;
      memo(members, isStatic(node) ? staticKey(key) : String(key), () => []).unshift(node);
    }
    for (const [name, node] of fieldsOfConstructor(constructorOf(this.node))) {
      append(members, name, node);
    }
    return members;
  }
}

/** The name under which an accessor is stored and called. */
export function accessorKey(kind: "get" | "set", name: string | number): string {
  return `${kind} ${name}`;
}

export function staticKey(name: string | number): string {
  return `static ${name}`;
}

/** Parameter properties, and the values in `this.name = value`, which is how JavaScript declares fields. */
function* fieldsOfConstructor(node: TS.ConstructorDeclaration | undefined): Generator<[string, TS.Node]> {
  if (!node) return;
  for (const parameter of node.parameters) {
    if (ts.isParameterPropertyDeclaration(parameter, node)) yield [parameter.name.text, parameter];
  }
  for (const statement of node.body?.statements ?? []) {
    if (!ts.isExpressionStatement(statement) || !ts.isBinaryExpression(statement.expression)) continue;
    const { left, right } = statement.expression;
    if (ts.isPropertyAccessExpression(left) && left.expression.kind === Kind.ThisKeyword) {
      yield [left.name.text, right];
    }
  }
}
