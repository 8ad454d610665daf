/** What scope analysis finds out about one file. It depends on no other file, so it can be kept. */
import type { TS } from "../compiler.js";

/** A class stands for its constructor, with the initialisers of its fields. */
export type UnitNode =
  TS.SourceFile | TS.FunctionLikeDeclaration | TS.ClassLikeDeclaration | TS.ClassStaticBlockDeclaration;

/** Code that becomes one IR function. */
export interface Unit {
  readonly node: UnitNode;
  readonly parent?: Unit;
  /** Its own `this`, which an arrow does not have. */
  receiver?: Binding;
  /** The variables of enclosing functions that it needs, itself or for the closures that it makes. */
  readonly captures: Set<Binding>;
  /** A use of its `arguments` object. */
  argumentsUse?: TS.Node;
}

export interface Binding {
  readonly name: string;
  /** For `this`, the function or class that it belongs to. */
  declaration: TS.Node;
  readonly scope: Scope;
  /** May hold another value than the one that its declaration gives it. */
  isReassigned: boolean;
  /** It is at module level, and a function or another module can reach it. */
  isShared: boolean;
  /** A closure captures it, and a copy would not do. */
  isBoxed: boolean;
}

export interface Scope {
  readonly parent?: Scope;
  readonly unit: Unit;
  /** `var` stops at all but a `block`. A `module` is a file or a namespace. */
  readonly kind: "module" | "function" | "block";
  readonly bindings: Map<string, Binding>;
}

export interface Reference {
  readonly node: TS.Node;
  readonly name: string;
  readonly scope: Scope;
}

export interface Scopes {
  /** Outer before inner, starting with the top-level code. */
  readonly units: ReadonlyMap<TS.Node, Unit>;
  readonly scopes: ReadonlyMap<TS.Node, Scope>;
  /** For each identifier, `this` and `super` that declares or uses a binding. */
  readonly bindings: ReadonlyMap<TS.Node, Binding>;
}

export function lookUp(name: string, from: Scope | undefined): Binding | undefined {
  for (let scope = from; scope; scope = scope.parent) {
    const binding = scope.bindings.get(name);
    if (binding) return binding;
  }
  return undefined;
}
