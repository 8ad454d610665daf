// Makes single mistakes in a TypeScript file. They are blind to meaning: the runtime says which of them are bugs.
import ts from "typescript";

const RUNTIME = "eslint-plugin-kmap/runtime";
const WRONG_UNMAPS = { kunmap_local: "kunmap_atomic", kunmap_atomic: "vunmap", vunmap: "kunmap_local" };
const MAPS_LOCALLY = /\bkmap_(local|atomic)\w*\(/;

/** Each takes a node, and gives the text to put in its place, or `[last node, text]` to replace several. */
const MUTATIONS = {
  delete: (node) => ts.isExpressionStatement(node) && ";",
  repeat: (node) => ts.isExpressionStatement(node) && `{ ${node.getText()} ${node.getText()} }`,
  swap(node) {
    const siblings = ts.isBlock(node.parent) ? node.parent.statements : [];
    const next = siblings[siblings.indexOf(node) + 1];
    return next && !ts.isFunctionDeclaration(next) && [next, `${next.getText()}\n${node.getText()}`];
  },
  "using to const": (node) =>
    ts.isVariableDeclarationList(node) &&
    node.flags & ts.NodeFlags.Using &&
    node.getText().replace(/^(await )?using/, "const"),
  "drop finally": (node) =>
    ts.isTryStatement(node) &&
    node.finallyBlock &&
    `{ ${node.catchClause ? "try" : ""} ${node.tryBlock.getText()} ${node.catchClause?.getText() ?? ""} ${node.finallyBlock.getText()} }`,
  "wrong unmap": (node) =>
    ts.isIdentifier(node) &&
    Object.hasOwn(WRONG_UNMAPS, node.text) &&
    !ts.isImportSpecifier(node.parent) &&
    `highmem.${WRONG_UNMAPS[node.text]}`,
  "hand to a work item"(node) {
    const [declaration] = ts.isVariableStatement(node) ? node.declarationList.declarations : [];
    const isMap = declaration?.initializer && MAPS_LOCALLY.test(declaration.initializer.getText());
    return isMap && `${node.getText()} highmem.schedule_work(() => ${declaration.name.getText()}.readU8(0));`;
  },
  "await a timer": (node) =>
    ts.isAwaitExpression(node) &&
    `(await new Promise((resolve) => setImmediate(resolve)), ${node.getText()})`,
};

/** Gives `{ kind, line, text }` for each mutant. */
export function mutantsOf(text) {
  const tree = ts.createSourceFile("program.ts", text, ts.ScriptTarget.Latest, true);
  const mutants = [];
  const visit = (node) => {
    for (const [kind, mutate] of Object.entries(MUTATIONS)) {
      const change = mutate(node);
      if (!change) continue;
      const [last, replacement] = Array.isArray(change) ? change : [node, change];
      const header = replacement.includes("highmem.") ? `import * as highmem from "${RUNTIME}"; ` : "";
      mutants.push({
        kind,
        line: tree.getLineAndCharacterOfPosition(node.getStart()).line + 1,
        text: header + text.slice(0, node.getStart()) + replacement + text.slice(last.end),
      });
    }
    ts.forEachChild(node, visit);
  };
  ts.forEachChild(tree, visit);
  return mutants;
}
