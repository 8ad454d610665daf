/** One walk over a file, which finds its functions, its scopes and every use of a name. */
import { Kind, ts, type TS } from "../compiler.js";
import type { Binding, Reference, Scope, Scopes, Unit, UnitNode } from "./bindings.js";
import { resolveReferences } from "./captures.js";
import { hasModifier, isStatic, namesIn, parametersOf } from "./nodes.js";

/** Levels of syntax, which bounds all recursion over it. Chains of `else if` or of operators are one. */
export const MAX_NESTING = 500;

export class NestingError extends Error {
  constructor(readonly node: TS.Node) {
    super("nested too deeply");
  }
}

export function analyseScopes(tree: TS.SourceFile): Scopes {
  const walk = new ScopeWalk(tree);
  resolveReferences(walk.references, walk.units, walk.bindings);
  return { units: walk.units, scopes: walk.scopes, bindings: walk.bindings };
}

class ScopeWalk {
  readonly units = new Map<TS.Node, Unit>();
  readonly scopes = new Map<TS.Node, Scope>();
  readonly bindings = new Map<TS.Node, Binding>();
  readonly references: Reference[] = [];
  private scope: Scope;
  private depth = 0;

  constructor(tree: TS.SourceFile) {
    const unit: Unit = { node: tree, captures: new Set() };
    this.scope = { unit, kind: "module", bindings: new Map() };
    this.units.set(tree, unit);
    this.scopes.set(tree, this.scope);
    this.visitChildren(tree);
  }

  private readonly visit = (node: TS.Node | undefined): void => {
    if (!node || (node.kind >= Kind.FirstTypeNode && node.kind <= Kind.LastTypeNode)) return;
    if (++this.depth > MAX_NESTING) throw new NestingError(node);
    const { scope } = this;
    this.visitByKind(node);
    this.scope = scope;
    this.depth--;
  };

  private visitChildren(node: TS.Node): void {
    ts.forEachChild(node, this.visit);
  }

  private visitByKind(node: TS.Node): void {
    switch (node.kind) {
      case Kind.Identifier:
        if (isUse(node))
          this.references.push({ node, name: (node as TS.Identifier).text, scope: this.scope });
        return;
      case Kind.PropertyAccessExpression:
        return this.visit((node as TS.PropertyAccessExpression).expression);
      case Kind.CallExpression:
        break;
      case Kind.ThisKeyword:
      case Kind.SuperKeyword:
        this.references.push({ node, name: "this", scope: this.scope });
        return;
      case Kind.BinaryExpression:
        return this.visitOperatorChain(node as TS.BinaryExpression);
      case Kind.IfStatement:
        return this.visitIfChain(node as TS.IfStatement);
      case Kind.VariableDeclaration:
        this.declareVariable(node as TS.VariableDeclaration);
        break;
      case Kind.Block:
      case Kind.CaseBlock:
      case Kind.CatchClause:
      case Kind.ForStatement:
      case Kind.ForInStatement:
      case Kind.ForOfStatement:
        this.open("block", node);
        break;
      case Kind.ArrowFunction:
      case Kind.FunctionDeclaration:
      case Kind.FunctionExpression:
      case Kind.MethodDeclaration:
      case Kind.GetAccessor:
      case Kind.SetAccessor:
      case Kind.ClassStaticBlockDeclaration:
        return this.visitFunction(node as TS.FunctionLikeDeclaration);
      case Kind.ClassDeclaration:
      case Kind.ClassExpression:
        return this.visitClass(node as TS.ClassLikeDeclaration);
      case Kind.InterfaceDeclaration:
      case Kind.TypeAliasDeclaration:
        return;
      case Kind.EnumDeclaration:
      case Kind.ModuleDeclaration:
        this.declareName(node);
        this.open("module", node);
        break;
      case Kind.EnumMember:
      case Kind.ImportClause:
      case Kind.ImportSpecifier:
      case Kind.NamespaceImport:
      case Kind.ImportEqualsDeclaration:
        this.declareName(node);
        break;
      default:
    }
    this.visitChildren(node);
  }

  private visitOperatorChain(node: TS.BinaryExpression): void {
    const operands: TS.Expression[] = [];
    let left: TS.Expression = node;
    for (; ts.isBinaryExpression(left); left = left.left) operands.push(left.right);
    this.visit(left);
    operands.reverse().forEach(this.visit);
  }

  private visitIfChain(node: TS.IfStatement): void {
    let rest: TS.Statement | undefined = node;
    for (; rest && ts.isIfStatement(rest); rest = rest.elseStatement) {
      this.visit(rest.expression);
      this.visit(rest.thenStatement);
    }
    this.visit(rest);
  }

  private visitFunction(node: TS.FunctionLikeDeclaration | TS.ClassStaticBlockDeclaration): void {
    if (ts.isFunctionExpression(node)) this.open("block");
    if (ts.isFunctionExpression(node) || ts.isFunctionDeclaration(node)) this.declareName(node);
    else if (ts.isMethodDeclaration(node) || ts.isAccessor(node))
      [node.name, ...(node.modifiers ?? [])].forEach(this.visit);
    if (!node.body) return;
    this.openUnit(node, !ts.isArrowFunction(node) && !isStatic(node));
    this.visitCode(node);
  }

  private visitCode(node: TS.FunctionLikeDeclaration | TS.ClassStaticBlockDeclaration): void {
    for (const parameter of ts.isClassStaticBlockDeclaration(node) ? [] : parametersOf(node)) {
      for (const name of namesIn(parameter.name)) this.declare(name, this.scope);
      this.visit(parameter);
    }
    if (node.body && ts.isBlock(node.body)) this.visitChildren(node.body);
    else this.visit(node.body);
  }

  private visitClass(node: TS.ClassLikeDeclaration): void {
    if (ts.isClassExpression(node)) this.open("block");
    this.declareName(node);
    [...(node.modifiers ?? []), ...(node.heritageClauses ?? [])].forEach(this.visit);
    // In static members `this` is the class, which no closure needs to capture.
    const statics = this.open("module");
    this.bind("this", node, statics);
    const initialisers = this.openUnit(node, true);
    for (const member of node.members) {
      const isField = ts.isPropertyDeclaration(member) && !isStatic(member);
      this.scope = isField || ts.isConstructorDeclaration(member) ? initialisers : statics;
      if (!ts.isConstructorDeclaration(member)) this.visit(member);
      else if (member.body) {
        this.open("function", member);
        this.visitCode(member);
      }
    }
  }

  private open(kind: Scope["kind"], node?: TS.Node, unit = this.scope.unit): Scope {
    this.scope = { parent: this.scope, unit, kind, bindings: new Map() };
    if (node) this.scopes.set(node, this.scope);
    return this.scope;
  }

  private openUnit(node: UnitNode, hasReceiver: boolean): Scope {
    const unit: Unit = { node, parent: this.scope.unit, captures: new Set() };
    this.units.set(node, unit);
    const scope = this.open("function", node, unit);
    if (hasReceiver) unit.receiver = this.bind("this", node, scope);
    return scope;
  }

  private declareVariable(node: TS.VariableDeclaration): void {
    const isHoisted =
      ts.isVariableDeclarationList(node.parent) && !(node.parent.flags & ts.NodeFlags.BlockScoped);
    let { scope } = this;
    while (isHoisted && scope.kind === "block" && scope.parent) scope = scope.parent;
    const container = node.parent.parent.parent;
    // A `var` under a condition or in a loop is initialised any number of times.
    const runsOnce = !isHoisted || (scope === this.scope && "statements" in container);
    for (const name of namesIn(node.name)) {
      const binding = this.declare(name, scope);
      binding.isReassigned ||= !runsOnce;
      binding.isShared ||= hasModifier(node.parent.parent, Kind.ExportKeyword);
    }
  }

  private declareName(node: TS.Node): void {
    const { name } = node as TS.NamedDeclaration;
    if (name && ts.isIdentifier(name)) this.declare(name, this.scope);
  }

  /** Overloads give way to their implementation, and a namespace to the function or class of its name. */
  private declare(name: TS.Identifier, scope: Scope): Binding {
    const declaration = name.parent;
    const binding = scope.bindings.get(name.text) ?? this.bind(name.text, declaration, scope);
    if (binding.declaration !== declaration && !isSignatureOnly(declaration)) {
      if (isSignatureOnly(binding.declaration)) binding.declaration = declaration;
      else if (!ts.isEnumDeclaration(declaration)) binding.isReassigned = true;
    }
    this.bindings.set(name, binding);
    return binding;
  }

  private bind(name: string, declaration: TS.Node, scope: Scope): Binding {
    const binding = { name, declaration, scope, isReassigned: false, isShared: false, isBoxed: false };
    scope.bindings.set(name, binding);
    return binding;
  }
}

function isSignatureOnly(node: TS.Node): boolean {
  if (ts.isFunctionDeclaration(node)) return !node.body;
  return ts.isModuleDeclaration(node);
}

/** False for an identifier that names a declaration, a property or a label. */
function isUse(node: TS.Node): boolean {
  const parent: TS.Node & Partial<Record<"name" | "propertyName" | "label", TS.Node>> = node.parent;
  if (parent.kind === Kind.ShorthandPropertyAssignment) return true;
  if (parent.kind === Kind.ExportSpecifier) return node === (parent.propertyName ?? parent.name);
  return parent.name !== node && parent.propertyName !== node && parent.label !== node;
}
