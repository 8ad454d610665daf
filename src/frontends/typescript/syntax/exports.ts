/** Lists what a file exports, in ES or CommonJS style. */
import { Kind, ts, type TS } from "../compiler.js";
import { hasModifier, namesIn, unwrap } from "./nodes.js";

export interface Exports {
  /** An expression, a declaration without a name, or a specifier of an `export … from`. */
  readonly named: Map<string, TS.Node>;
  /** The specifiers of each `export * from`. */
  readonly stars: TS.Expression[];
  /** What `module.exports` or `export =` is set to. */
  whole?: TS.Expression;
}

export function listExports(tree: TS.SourceFile): Exports {
  const exports: Exports = { named: new Map(), stars: [] };
  for (const statement of tree.statements) {
    if (ts.isExportDeclaration(statement)) addClause(exports, statement);
    else if (ts.isExpressionStatement(statement)) addCommonJs(exports, statement.expression);
    else if (!ts.isExportAssignment(statement)) addDeclaration(exports, statement);
    else if (statement.isExportEquals) exports.whole = statement.expression;
    else exports.named.set("default", statement.expression);
  }
  return exports;
}

function addClause(exports: Exports, { exportClause, moduleSpecifier }: TS.ExportDeclaration): void {
  if (!exportClause) {
    if (moduleSpecifier) exports.stars.push(moduleSpecifier);
  } else if (ts.isNamespaceExport(exportClause)) {
    exports.named.set(exportClause.name.text, exportClause);
  } else {
    for (const element of exportClause.elements) {
      exports.named.set(
        element.name.text,
        moduleSpecifier ? element : (element.propertyName ?? element.name),
      );
    }
  }
}

function addDeclaration({ named }: Exports, statement: TS.Statement): void {
  if (!hasModifier(statement, Kind.ExportKeyword)) return;
  const { name } = statement as TS.DeclarationStatement;
  if (hasModifier(statement, Kind.DefaultKeyword)) named.set("default", name ?? statement);
  else if (name) named.set(name.text, name);
  else if (ts.isVariableStatement(statement)) {
    const names = statement.declarationList.declarations.flatMap((declaration) => namesIn(declaration.name));
    for (const declared of names) named.set(declared.text, declared);
  }
}

function addCommonJs(exports: Exports, node: TS.Expression): void {
  if (!ts.isBinaryExpression(node) || node.operatorToken.kind !== Kind.EqualsToken) return;
  const target = unwrap(node.left);
  if (!ts.isPropertyAccessExpression(target)) return;
  if (target.getText() === "module.exports") exports.whole = node.right;
  else if (/^(module\.)?exports$/.test(target.expression.getText())) {
    exports.named.set(target.name.text, node.right);
  }
}
