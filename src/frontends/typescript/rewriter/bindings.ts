/** The ways in which a file names the functions of another module. */
import { type TS, ts } from "../compiler.js";
import { unwrap } from "../syntax/nodes.js";
import type { Tree } from "./tree.js";

/** The braces of `import { … } from` or of `const { … } = require(…)`. */
export type BindingList = TS.NamedImports | TS.ObjectBindingPattern;
export type Binding = TS.ImportSpecifier | TS.BindingElement;

export function isBinding(node: TS.Node): node is Binding {
  return ts.isImportSpecifier(node) || (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent));
}

export function exportedName(binding: Binding): string {
  return (binding.propertyName ?? binding.name).getText();
}

export function isTypeOnly(binding: Binding): boolean {
  return ts.isImportSpecifier(binding) && ts.isTypeOnlyImportDeclaration(binding);
}

/** The module that a list of bindings takes its names from, or that a namespace stands for. */
export function moduleOf(node: TS.Node, tree: Tree): string | undefined {
  if (ts.isNamedImports(node) || ts.isNamespaceImport(node))
    return literalText(node.parent.parent.moduleSpecifier);
  if (ts.isImportEqualsDeclaration(node) && ts.isExternalModuleReference(node.moduleReference)) {
    return literalText(node.moduleReference.expression);
  }
  const declaration = ts.isObjectBindingPattern(node) ? node.parent : node;
  if (!ts.isVariableDeclaration(declaration) || !declaration.initializer) return undefined;

  let value = unwrap(declaration.initializer);
  if (ts.isAwaitExpression(value)) value = unwrap(value.expression);
  if (ts.isCallExpression(value)) {
    return /^(require|import)$/.test(value.expression.getText())
      ? literalText(value.arguments[0])
      : undefined;
  }
  const namespace =
    ts.isIdentifier(value) && declaration !== node ? tree.resolve(value.text, value) : undefined;
  return namespace && moduleOf(namespace, tree);
}

function literalText(node: TS.Node | undefined): string | undefined {
  return node && ts.isStringLiteralLike(node) ? node.text : undefined;
}

export interface Origin {
  readonly module: string;
  /** The declaration of the namespace in `namespace.name(…)`, or else the binding of the name. */
  readonly declaration: TS.Node;
}

/** Where the function that `call` names was imported from. */
export function originOf(call: TS.CallExpression, tree: Tree): Origin | undefined {
  const isQualified = ts.isPropertyAccessExpression(call.expression);
  const name = isQualified ? call.expression.expression : call.expression;
  const declaration = ts.isIdentifier(name) ? tree.resolve(name.text, name) : undefined;
  if (!declaration || isQualified === isBinding(declaration)) return undefined;
  const module = moduleOf(isQualified ? declaration : declaration.parent, tree);
  return module === undefined ? undefined : { module, declaration };
}
