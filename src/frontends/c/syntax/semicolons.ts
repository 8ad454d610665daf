/** Separates a macro that is written with no semicolon from the next statement, which was parsed as its body. */
import { child, made, type Node, optionalChild, withChildren } from "./node.js";

const LOOP_NAME = /each|^scoped_/i;

function indentationAt(text: string, position: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", position) + 1, position))?.[0] ?? "";
}

/** For a macro whose definition is out of reach: a body has braces, or shares the line, or is indented. */
export function looksComplete(use: Node, fileText: string): boolean {
  const [header, body] = [child(use, "condition"), child(use, "body")];
  return (
    !LOOP_NAME.test(/^\w*/.exec(use.text)?.[0] ?? "") &&
    body.type !== "compound_statement" &&
    fileText.slice(header.end, body.start).includes("\n") &&
    indentationAt(fileText, use.start).startsWith(indentationAt(fileText, body.start))
  );
}

/** The statement that ends `node`, and so could have swallowed the next one. */
function tailOf(node: Node): Node | undefined {
  if (node.type === "if_statement") return optionalChild(node, "alternative") ?? child(node, "consequence");
  if (node.type === "else_clause") return node.children[0];
  return /^(?:for_statement|while_statement|loop_macro)$/.test(node.type) ? child(node, "body") : undefined;
}

/** `callFor` gives the call that a loop macro really is, if it is no loop. */
export function separate(statement: Node, callFor: (use: Node) => Node | undefined): Node[] {
  const around: Node[] = [];
  for (let node: Node | undefined = statement; node; node = tailOf(node)) {
    const call = node.type === "loop_macro" ? callFor(node) : undefined;
    if (!call) {
      around.push(node);
      continue;
    }
    const next = child(node, "body");
    const first = around.reduceRight(
      (inner, outer) =>
        withChildren(
          outer,
          outer.children.map((part) => (part === tailOf(outer) ? inner : part)),
        ),
      made("expression_statement", call, [call], node.field),
    );
    return [first, ...separate(withChildren(next, next.children, null), callFor)];
  }
  return [statement];
}
