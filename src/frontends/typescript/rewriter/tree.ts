import type { Span } from "../../../ir/rewriting/syntax.js";
import { append } from "../../../util/maps.js";
import { type TS, ts } from "../compiler.js";

/** A semicolon that shields the next line, in code written without any. */
const LEADING_SEMICOLON = /(?<=[\r\n][ \t]*);[ \t]*[[(`<+-]/y;

/** The compiler counts a leading semicolon to the statement above, but edits must leave it where it is. */
export function spanOf(node: TS.Node): Span {
  LEADING_SEMICOLON.lastIndex = node.end - 1;
  const semicolon = LEADING_SEMICOLON.test(node.getSourceFile().text) ? node.getLastToken() : undefined;
  return { start: node.getStart(), end: semicolon?.pos ?? node.end };
}

/** Whether `node` or anything in it passes `test`. No recursion: a chain of operators has any depth. */
export function has(node: TS.Node, test: (node: TS.Node) => boolean): boolean {
  const pending = [node];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (test(next)) return true;
    const children: TS.Node[] = [];
    ts.forEachChild(next, (child) => void children.push(child));
    for (const child of children.reverse()) pending.push(child);
  }
  return false;
}

export function depthOf(root: TS.Node): number {
  let depth = 0;
  for (let level = [root]; level.length > 0; depth++) {
    const below: TS.Node[] = [];
    for (const node of level) ts.forEachChild(node, (child) => void below.push(child));
    level = below;
  }
  return depth;
}

/** One file's syntax tree, searchable by position and by name. */
export class Tree {
  private checker: TS.TypeChecker | undefined;
  private identifiers: Map<string, TS.Identifier[]> | undefined;

  constructor(readonly root: TS.SourceFile) {}

  get isTypeScript(): boolean {
    return /\.[cm]?tsx?$/.test(this.root.fileName);
  }

  /** The innermost node that covers `span`. */
  nodeAt(span: Span): TS.Node {
    const covering = (node: TS.Node): TS.Node | undefined =>
      span.end <= node.end && node.getStart() <= span.start ? node : undefined;
    let found: TS.Node = this.root;
    for (let inner: TS.Node | undefined = found; inner; inner = ts.forEachChild(found, covering))
      found = inner;
    return found;
  }

  callAt(span: Span): TS.CallExpression | undefined {
    const node = this.nodeAt(span);
    return ts.isCallExpression(node) && node.getStart() === span.start && node.end === span.end
      ? node
      : undefined;
  }

  /** The declaration in this file that `name` refers to at `node`. */
  resolve(name: string, node: TS.Node): TS.Declaration | undefined {
    this.checker ??= this.createChecker();
    const meaning = ts.SymbolFlags.Value | ts.SymbolFlags.Alias;
    return this.checker.resolveName(name, node, meaning, false)?.declarations?.[0];
  }

  /** Every identifier called `name`, in source order, but for the names of members. */
  occurrences(name: string): readonly TS.Identifier[] {
    if (!this.identifiers) {
      const found = (this.identifiers = new Map<string, TS.Identifier[]>());
      has(this.root, (node) => {
        if (ts.isIdentifier(node) && !isMemberName(node)) append(found, node.text, node);
        return false;
      });
    }
    return this.identifiers.get(name) ?? [];
  }

  /** The uses of what `declaration` calls `name`. */
  uses(name: string, declaration: TS.Node): TS.Identifier[] {
    return this.occurrences(name).filter(
      (use) =>
        ts.getNameOfDeclaration(declaration as TS.Declaration) !== use &&
        this.resolve(name, use) === declaration,
    );
  }

  /** Knows this file only, which is enough for scopes and takes no reading. */
  private createChecker(): TS.TypeChecker {
    const { root } = this;
    const host: TS.CompilerHost = {
      getSourceFile: () => root,
      getDefaultLibFileName: () => "lib.d.ts",
      getCurrentDirectory: () => "/",
      getCanonicalFileName: (name) => name,
      useCaseSensitiveFileNames: () => true,
      getNewLine: () => "\n",
      fileExists: (name) => name === root.fileName,
      readFile: () => undefined,
      writeFile: () => undefined,
    };
    const options = { noLib: true, noResolve: true, allowJs: true, allowNonTsExtensions: true, types: [] };
    return ts.createProgram([root.fileName], options, host).getTypeChecker();
  }
}

function isMemberName(node: TS.Identifier): boolean {
  const { parent } = node;
  if (ts.isImportSpecifier(parent) || ts.isBindingElement(parent)) return parent.propertyName === node;
  if (ts.isQualifiedName(parent)) return parent.right === node;
  const namesMember =
    ts.isPropertyAccessExpression(parent) ||
    ts.isPropertyAssignment(parent) ||
    ts.isClassElement(parent) ||
    ts.isTypeElement(parent);
  return namesMember && parent.name === node;
}
