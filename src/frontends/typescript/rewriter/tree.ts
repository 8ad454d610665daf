import type { Span } from "../../../ir/rewriting/syntax.js";
import { append, memo } from "../../../util/maps.js";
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

/** The first of `nodes`, which are in source order, that ends at `offset` or later. */
function indexReaching(nodes: readonly TS.Node[], offset: number): number {
  let low = 0;
  for (let high = nodes.length; low < high;) {
    const middle = (low + high) >> 1;
    if ((nodes[middle]?.end ?? 0) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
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
  private readonly usesByDeclaration = new Map<TS.Node, Map<string, readonly TS.Identifier[]>>();
  private identifiers: Map<string, TS.Identifier[]> | undefined;

  constructor(readonly root: TS.SourceFile) {}

  get isTypeScript(): boolean {
    return /\.[cm]?tsx?$/.test(this.root.fileName);
  }

  /** The innermost node that covers `span`. */
  nodeAt(span: Span): TS.Node {
    const covering = (node: TS.Node): TS.Node | undefined =>
      span.end <= node.end && node.getStart() <= span.start ? node : undefined;
    const coveringOne = (nodes: readonly TS.Node[]): TS.Node | undefined => {
      const node = nodes[indexReaching(nodes, span.end)];
      return node && covering(node);
    };
    let found: TS.Node = this.root;
    for (let inner: TS.Node | undefined = found; inner; inner = ts.forEachChild(found, covering, coveringOne))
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

  occurrencesWithin(name: string, { start, end }: Span): readonly TS.Identifier[] {
    const all = this.occurrences(name);
    return all
      .slice(indexReaching(all, start + 1), indexReaching(all, end + 1))
      .filter((use) => use.getStart() >= start);
  }

  /** The uses of what `declaration` calls `name`. */
  uses(name: string, declaration: TS.Node): readonly TS.Identifier[] {
    const byName = memo(
      this.usesByDeclaration,
      declaration,
      () => new Map<string, readonly TS.Identifier[]>(),
    );
    return memo(byName, name, () => {
      // No name is visible outside the function that declares it.
      const scope = ts.findAncestor(declaration.parent, ts.isFunctionLike) ?? this.root;
      return this.occurrencesWithin(name, { start: scope.pos, end: scope.end }).filter(
        (use) =>
          ts.getNameOfDeclaration(declaration as TS.Declaration) !== use &&
          this.resolve(name, use) === declaration,
      );
    });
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
