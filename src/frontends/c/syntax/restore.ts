/** Gives structure to the parts of a tree that `normalise` has hidden from the grammar. */
import { declarationWithCleanup, lowerableGuard } from "./scope-exits.js";
import { child, contents, made, type Node, withChildren } from "./node.js";
import {
  argumentRanges,
  endOf,
  matchBrackets,
  startsStatement,
  type Token,
  tokenise,
  withoutComments,
} from "./tokens.js";

/** Parses statements that stand at `position` in the file. */
export type FragmentParser = (statements: string, position: number) => Node;

const ASM = /^(?:__)?asm(?:_\w+)?(?:__)?\b[\w\s]*\(/;
const MAY_HIDE = /asm|_Generic|__free|cleanup|guard|CLASS|ACQUIRE|scoped_/;

/** `do { … } for_each_thing(x);` is that loop, entered at its body. */
function loopEndedByMacro(node: Node): Node | undefined {
  const [body, condition] = [child(node, "body"), child(node, "condition")];
  const text = withoutComments(node.text.slice(body.end - node.start)).trimStart();
  if (!/^(?!while\b)\w/.test(text)) return undefined;
  const label = made("statement_identifier", { ...node, text: `do$${node.start}` }, [], "label");
  const entry = made("labeled_statement", body, [label, withChildren(body, body.children, null)], "body");
  const loop = made("loop_macro", { text, start: node.end - text.length, end: node.end }, [condition, entry]);
  return made("compound_statement", node, [made("goto_statement", node, [label]), loop]);
}

class Restorer {
  constructor(private readonly parse: FragmentParser) {}

  /** By a loop, since an `else if` chain is as deep as it is long. */
  restore(root: Node): Node {
    const top = withChildren(root, root.children);
    const pending = [top];
    for (let parent = pending.pop(); parent; parent = pending.pop()) {
      parent.children = parent.children.map((node) => {
        const restored = this.restoreOne(node);
        if (restored.children.length === 0) return restored;
        const copy = withChildren(restored, restored.children, node.field);
        pending.push(copy);
        return copy;
      });
    }
    return top;
  }

  private restoreOne(node: Node): Node {
    if (node.type === "declaration") return declarationWithCleanup(node) ?? node;
    if (node.type === "call_expression" || node.type === "loop_macro") return lowerableGuard(node) ?? node;
    if (node.type === "do_statement") return loopEndedByMacro(node) ?? node;
    if (node.type !== "identifier") return node;
    if (ASM.test(node.text)) return this.assembly(node);
    if (/^_Generic\b/.test(node.text)) return this.genericSelection(node);
    if (!startsStatement(node.text)) return node;
    return made("sequence", node, this.parse(node.text, node.start).children, node.field);
  }

  private expression(node: Node, first: Token | undefined, last: Token | undefined, field: string): Node[] {
    if (!first || !last) return [];
    const text = node.text.slice(first.start, endOf(last));
    const [statement] = contents(this.parse(`(${text})`, node.start + first.start - 1));
    const value = statement?.children[0]?.children[0];
    return value ? [withChildren(value, value.children, field)] : [];
  }

  /** The children of an `asm` node are its operands and labels. The field of an operand is its constraint. */
  private assembly(node: Node): Node {
    const tokens = tokenise(node.text).filter(({ kind }) => kind !== "directive");
    const partners = matchBrackets(tokens);
    const children: Node[] = [];
    let colons = 0;
    for (let at = tokens.findIndex(({ text }) => text === "(") + 1; at < tokens.length; at++) {
      const { text, kind } = tokens[at] as Token;
      const close = partners[at] ?? -1;
      if (text === ":") colons++;
      if (colons === 4 && kind === "name") children.push(made("statement_identifier", { ...node, text }));
      if (text === "(" && (colons === 1 || colons === 2)) {
        const before = tokens[at - 1];
        // A macro in the place of a constraint may as well stand for whole operands, or for text.
        if (before?.kind === "string" || /INPUT/.test(before?.text ?? "")) {
          children.push(...this.expression(node, tokens[at + 1], tokens[close - 1], before?.text ?? ""));
        }
      }
      at = Math.max(at, close);
    }
    return made("asm", node, children, node.field);
  }

  /** Types are not known well enough to choose, so each association is a case that may be the one. */
  private genericSelection(node: Node): Node {
    const tokens = tokenise(node.text);
    const [subject, ...associations] = argumentRanges(tokens, 1);
    const textOf = (first: number, last: number): string =>
      tokens.slice(first, last + 1).reduce((all, { text }) => all + text, "");
    let choice: Node | undefined;
    for (const [first, last] of associations.toReversed()) {
      const colon = tokens.findIndex(({ text }, at) => at > first && text === ":");
      const [value] = this.expression(node, tokens[colon + 1], tokens[last], "consequence");
      if (!value) continue;
      const text = `${textOf(...(subject ?? [0, 0]))}: ${textOf(first, colon - 1)}`;
      const test = made("identifier", { ...node, text }, [], "condition");
      const otherwise = choice && withChildren(choice, choice.children, "alternative");
      choice = otherwise ? made("conditional_expression", node, [test, value, otherwise]) : value;
    }
    return choice ? withChildren(choice, choice.children, node.field) : node;
  }
}

/** `isNeeded`: `normalise` knows of something that no word in the text gives away. */
export function restore(body: Node, isNeeded: boolean, parse: FragmentParser): Node {
  return isNeeded || MAY_HIDE.test(body.text) ? new Restorer(parse).restore(body) : body;
}
