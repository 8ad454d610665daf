/** Finds the meaning of expressions and names. Whatever depends on how the code runs has none. */
import { Kind, ts, type TS } from "../compiler.js";
import type { Binding } from "../syntax/bindings.js";
import { boundFunction } from "../syntax/captures.js";
import { type Access, isWrapper, unwrap, withWrappers } from "../syntax/nodes.js";
import { calculate, calculateCall, calculateUnary } from "./arithmetic.js";
import { classOf } from "./classes.js";
import { externalName, GLOBAL_OBJECT, memberOfExternal } from "./externals.js";
import { importedModule, meaningOfImport, required } from "./imports.js";
import { constant, type Meaning } from "./meaning.js";
import type { Module } from "./module.js";
import type { Program } from "./program.js";
import { memberOfLiteral } from "./tables.js";

export function meaningOf(module: Module, node: TS.Node): Meaning | undefined {
  switch (node.kind) {
    case Kind.Identifier:
    case Kind.ThisKeyword:
      return meaningOfName(module, node);
    case Kind.PropertyAccessExpression:
    case Kind.ElementAccessExpression:
      return member(module, meaningOf(module, (node as Access).expression), node as Access);
    case Kind.QualifiedName:
      return member(
        module,
        meaningOf(module, (node as TS.QualifiedName).left),
        (node as TS.QualifiedName).right,
      );
    case Kind.NumericLiteral:
    case Kind.BigIntLiteral:
      return integer(Number((node as TS.LiteralExpression).text.replace(/n$/, "")));
    case Kind.StringLiteral:
    case Kind.NoSubstitutionTemplateLiteral:
      return constant((node as TS.LiteralExpression).text);
    case Kind.TrueKeyword:
    case Kind.FalseKeyword:
      return constant(Number(node.kind === Kind.TrueKeyword));
    case Kind.NullKeyword:
      return constant(null);
    case Kind.ArrowFunction:
    case Kind.FunctionExpression:
    case Kind.FunctionDeclaration:
    case Kind.MethodDeclaration:
      // A closure is more than its code.
      return module.syntax.units.get(node)?.captures.size ? undefined : module.functionOf(node);
    case Kind.ClassDeclaration:
    case Kind.ClassExpression:
      return classOf(module, node as TS.ClassLikeDeclaration);
    case Kind.PrefixUnaryExpression:
    case Kind.BinaryExpression:
      return module.program.follow(() => meaningOfOperator(module, node));
    case Kind.AwaitExpression:
      return dynamicImport(module, (node as TS.AwaitExpression).expression);
    case Kind.CallExpression:
      return meaningOfCall(module, node as TS.CallExpression);
    default:
      return isWrapper(node) ? meaningOf(module, node.expression) : undefined;
  }
}

export function memberOf(program: Program, owner: Meaning, name: string): Meaning | undefined {
  switch (owner.kind) {
    case "namespace":
      return owner.member(name);
    case "external":
      return memberOfExternal(owner, name, program.behavesLike);
    case "class":
      return owner.staticMember(name);
    case "variable":
      return program.follow(() => memberOfLiteral(owner, name));
    default:
      return undefined;
  }
}

/** The key of an access or of a declared property, if it is constant. */
export function keyOf(module: Module, node: Access | TS.PropertyName): string | number | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  if (ts.isMemberName(node)) return node.text;
  const computed = ts.isComputedPropertyName(node) ? node.expression : node;
  const key = meaningOf(module, ts.isElementAccessExpression(node) ? node.argumentExpression : computed);
  return key?.kind === "constant" ? (key.value ?? undefined) : undefined;
}

/** Every module-level variable has a meaning. A local one has one if it needs no storage. */
export function meaningOfBinding(module: Module, binding: Binding): Meaning | undefined {
  const { name, declaration: node, isReassigned, scope } = binding;
  if (name === "this") return scope.kind === "module" ? meaningOf(module, node) : undefined;
  const meaning = isReassigned
    ? undefined
    : module.program.followOnce(module.meanings, binding, () => meaningOfDeclaration(module, binding));
  if (meaning || scope.kind !== "module") return meaning;
  return { kind: "variable", name: module.globalName(name, node), module, node, isReassigned };
}

function meaningOfName(module: Module, node: TS.Node): Meaning | undefined {
  const binding = module.syntax.bindings.get(node);
  if (binding) return meaningOfBinding(module, binding);
  return ts.isIdentifier(node) ? memberOf(module.program, GLOBAL_OBJECT, node.text) : undefined;
}

function member(
  module: Module,
  owner: Meaning | undefined,
  key: Access | TS.PropertyName,
): Meaning | undefined {
  const name = owner && keyOf(module, key);
  return owner && name !== undefined ? memberOf(module.program, owner, String(name)) : undefined;
}

function meaningOfDeclaration(module: Module, binding: Binding): Meaning | undefined {
  const { declaration: node, name } = binding;
  const { behavesLike } = module.program;
  const bound = boundFunction(binding);
  if (bound)
    return (module.syntax.units.has(bound) ? undefined : behavesLike.get(name)) ?? module.functionOf(bound);
  if (ts.isVariableDeclaration(node) && module.isAmbient(node) && !node.initializer)
    return behavesLike.get(name);
  if (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node)) {
    const value = initialValue(module, node);
    return isFixed(value) ? value : undefined;
  }
  if (ts.isClassLike(node)) return classOf(module, node);
  if (ts.isEnumMember(node)) return meaningOfEnumMember(module, node);
  if (!ts.isEnumDeclaration(node) && !ts.isModuleDeclaration(node)) return meaningOfImport(module, node);
  return {
    kind: "namespace",
    name: module.globalName(name, node),
    member(key) {
      const inner = module.syntax.scopes.get(node)?.bindings.get(key);
      return inner && meaningOfBinding(module, inner);
    },
  };
}

/** Whether a copy of it is as good as the original, whatever happens in between. */
export function isFixed(meaning: Meaning | undefined): meaning is Meaning {
  if (meaning?.kind === "function") return !meaning.unit?.captures.size;
  // Members of the global object can be assigned to.
  if (meaning?.kind === "external") return meaning.from !== undefined || isBuiltInGlobal(meaning.path[0]);
  return meaning !== undefined && meaning.kind !== "variable";
}

function isBuiltInGlobal(name: string | undefined): boolean {
  return name === undefined || /^([A-Z]|(require|process|console|fetch)$)/.test(name);
}

function initialValue(
  module: Module,
  node: TS.VariableDeclaration | TS.ParameterDeclaration | TS.BindingElement,
): Meaning | undefined {
  if (ts.isVariableDeclaration(node)) return node.initializer && meaningOf(module, node.initializer);
  if (ts.isParameter(node)) return importedByCallback(module, node);
  if (!ts.isObjectBindingPattern(node.parent)) return undefined;
  const owner = initialValue(module, node.parent.parent);
  if (node.dotDotDotToken) return owner;
  return member(module, owner, node.propertyName ?? (node.name as TS.Identifier));
}

/** The parameter in `import("…").then((module) => …)`. */
function importedByCallback(module: Module, parameter: TS.ParameterDeclaration): Meaning | undefined {
  const callback = withWrappers(parameter.parent);
  const call = callback.parent;
  if (!ts.isCallExpression(call) || call.arguments[0] !== callback) return undefined;
  const isThen = ts.isPropertyAccessExpression(call.expression) && call.expression.name.text === "then";
  return isThen ? dynamicImport(module, call.expression.expression) : undefined;
}

function dynamicImport(module: Module, promise: TS.Expression): Meaning | undefined {
  const call = unwrap(promise);
  const isImport = ts.isCallExpression(call) && call.expression.kind === Kind.ImportKeyword;
  return isImport ? importedModule(module, call.arguments[0]) : undefined;
}

function meaningOfEnumMember(module: Module, node: TS.EnumMember): Meaning | undefined {
  const earlier = node.parent.members.slice(0, node.parent.members.indexOf(node) + 1);
  const start = earlier.findLastIndex((it) => it.initializer);
  const initializer = earlier[start]?.initializer;
  if (!initializer) return constant(earlier.length - 1);
  if (initializer === node.initializer) return meaningOf(module, initializer);
  return integer((numberOf(module, initializer) ?? NaN) + earlier.length - 1 - start);
}

function meaningOfCall(module: Module, call: TS.CallExpression): Meaning | undefined {
  const name = externalName(meaningOf(module, call.expression));
  const [first] = call.arguments;
  if (!name || !first) return undefined;
  if (name === "require") return required(module, first);
  if (name === "module:createRequire") return memberOf(module.program, GLOBAL_OBJECT, "require");
  const operands = call.arguments.map((argument) => numberOf(module, argument) ?? NaN);
  return integer(calculateCall(name, operands));
}

function meaningOfOperator(module: Module, node: TS.Node): Meaning | undefined {
  if (ts.isPrefixUnaryExpression(node)) {
    const operand = numberOf(module, node.operand);
    return operand === undefined ? undefined : integer(calculateUnary(node.operator, operand));
  }
  const { left, operatorToken, right } = node as TS.BinaryExpression;
  // As in `(0, runtime.kmap)(page)`, which compilers emit.
  if (operatorToken.kind === Kind.CommaToken && ts.isNumericLiteral(left)) return meaningOf(module, right);
  const second = numberOf(module, right);
  const first = second === undefined ? undefined : numberOf(module, left);
  if (first === undefined || second === undefined) return undefined;
  return integer(calculate(operatorToken.kind, first, second));
}

function numberOf(module: Module, node: TS.Expression): number | undefined {
  const meaning = meaningOf(module, node);
  return meaning?.kind === "constant" && typeof meaning.value === "number" ? meaning.value : undefined;
}

function integer(value: number | undefined): Meaning | undefined {
  return value !== undefined && Number.isSafeInteger(value) ? constant(value) : undefined;
}
