/** The only module that knows tree-sitter. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Language, Parser, TreeCursor } from "web-tree-sitter";
import { MAX_SYNTAX_DEPTH, type Node, tooDeep } from "./node.js";

/** `position` counts as the positions of nodes do. */
export class SyntaxFault extends Error {
  constructor(readonly position: number) {
    super("syntax error");
  }
}

interface OpenNode extends Node {
  readonly children: Node[];
}

const GRAMMAR = "tree-sitter-c.wasm";

/** The package carries the grammar; a checkout has it among its development dependencies. */
function readGrammar(): Buffer {
  const bundled = new URL(`../${GRAMMAR}`, import.meta.url);
  if (existsSync(bundled)) return readFileSync(bundled);
  return readFileSync(createRequire(import.meta.url).resolve(`tree-sitter-c/${GRAMMAR}`));
}

/** Undoes the disguises that `normalise` puts on. */
function trueType(type: string, text: string): string {
  if (type === "number_literal") return /^[-+.\d]/.test(text) ? type : "identifier";
  return type === "while_statement" && !/^while\b/.test(text) ? "loop_macro" : type;
}

function isLeaf({ type }: Node): boolean {
  return type.endsWith("identifier") || type === "number_literal" || type === "primitive_type";
}

export class CParser {
  private static loading: Promise<CParser> | undefined;
  /** By type id. Asking the grammar about each node would cost as much as the parse. */
  private readonly isNamedType: readonly boolean[];
  /** Never an operator, so there is no need to ask for its field. */
  private readonly isPunctuationType: readonly boolean[];

  private constructor(
    private readonly parser: Parser,
    private readonly language: Language,
  ) {
    this.isNamedType = Array.from(language.types, (_, id) => language.nodeTypeIsNamed(id));
    this.isPunctuationType = Array.from(language.types, (type) => /^[()[\]{};,]$/.test(type));
  }

  static load(): Promise<CParser> {
    return (CParser.loading ??= import("web-tree-sitter").then(async ({ Language, Parser }) => {
      await Parser.init();
      const language = await Language.load(readGrammar());
      return new CParser(new Parser().setLanguage(language), language);
    }));
  }

  /**
   * Parses `normalised`, and takes the text of each node from the same place in `written`.
   * `offset` is added to every position.
   */
  parse(normalised: string, written: string, offset: number): Node {
    const tree = this.parser.parse(normalised);
    if (!tree) throw new SyntaxFault(offset);
    const cursor = tree.walk();
    try {
      if (tree.rootNode.hasError) throw new SyntaxFault(offset + this.findFault(cursor));
      return this.copy(cursor, written, offset);
    } finally {
      cursor.delete();
      tree.delete();
    }
  }

  private findFault(cursor: TreeCursor): number {
    for (let depth = 0; depth < MAX_SYNTAX_DEPTH && cursor.gotoFirstChild(); depth++) {
      while (!cursor.currentNode.hasError) {
        if (cursor.gotoNextSibling()) continue;
        cursor.gotoParent();
        return cursor.startIndex;
      }
    }
    return cursor.startIndex;
  }

  private read(cursor: TreeCursor, written: string, offset: number): OpenNode | undefined {
    const typeId = cursor.nodeTypeId;
    if (this.isPunctuationType[typeId]) return undefined;
    const field = this.language.fields[cursor.currentFieldId] ?? undefined;
    if (!this.isNamedType[typeId] && field !== "operator") return undefined;
    const [start, end] = [cursor.startIndex, cursor.endIndex];
    const text = written.slice(start, end);
    const type = trueType(this.language.types[typeId] ?? "", text);
    return { type, field, text, start: start + offset, end: end + offset, children: [] };
  }

  /** Without recursion: an `else if` chain is as deep as it is long. */
  private copy(cursor: TreeCursor, written: string, offset: number): Node {
    const root: OpenNode = { type: "", field: undefined, text: "", start: offset, end: offset, children: [] };
    const ancestors: { node: OpenNode; depth: number }[] = [];
    let parent = { node: root, depth: 0 };
    for (;;) {
      const node = this.read(cursor, written, offset);
      if (node) parent.node.children.push(node);
      if (node && !isLeaf(node) && cursor.gotoFirstChild()) {
        const isElseIf =
          node.type === "else_clause" || (node.type === "if_statement" && parent.node.type === "else_clause");
        ancestors.push(parent);
        parent = { node, depth: parent.depth + (isElseIf ? 0 : 1) };
        if (parent.depth > MAX_SYNTAX_DEPTH) throw tooDeep();
        continue;
      }
      while (!cursor.gotoNextSibling()) {
        const above = ancestors.pop();
        if (!above) return root.children[0] ?? root;
        cursor.gotoParent();
        parent = above;
      }
    }
  }
}
