/** A syntax tree as plain data, with the node types and field names of tree-sitter-c. */
export interface Node {
  readonly type: string;
  /** Its role in its parent. */
  readonly field: string | undefined;
  /** As the user wrote it, whatever the parser was shown. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Punctuation and keywords are left out, but for a child in the field `operator`. */
  readonly children: readonly Node[];
}

/** A node that is still being put together. */
export interface OpenNode extends Node {
  children: readonly Node[];
}

/** A new node, with the text and the position of `at`. */
export function made(
  type: string,
  { text, start, end }: Pick<Node, "text" | "start" | "end">,
  children: readonly Node[] = [],
  field?: string,
): OpenNode {
  // A spread would give nodes many shapes in V8, and slow down all code that reads them.
  return { type, field, text, start, end, children };
}

/** A copy of `node`. With `null` for `field`, it has no role in its parent. */
export function withChildren(
  node: Node,
  children: readonly Node[],
  field: string | null | undefined = node.field,
): OpenNode {
  return made(node.type, node, children, field ?? undefined);
}

/** Code that the front end cannot lower. The message is the reason that the user is given. */
export class UnsupportedCode extends Error {}

/** How deep statements and expressions may nest. The steps of an `else if` chain do not count. */
export const MAX_SYNTAX_DEPTH = 400;

export function tooDeep(): UnsupportedCode {
  return new UnsupportedCode(`it nests deeper than the limit of ${MAX_SYNTAX_DEPTH} levels`);
}

export function optionalChild(node: Node, field: string): Node | undefined {
  return node.children.find((candidate) => candidate.field === field);
}

export function child(node: Node, field: string): Node {
  const found = optionalChild(node, field);
  if (!found) throw new UnsupportedCode(`the ${node.type.replaceAll("_", " ")} has no ${field}`);
  return found;
}

/** The children that have no field: the statements of a block, label or `#if` arm. */
export function contents(node: Node): Node[] {
  return node.children.filter(({ field }) => field === undefined);
}

export function operatorOf(node: Node): string | undefined {
  return optionalChild(node, "operator")?.type;
}

export function withoutParentheses(node: Node): Node {
  let inner = node;
  while (inner.type === "parenthesized_expression" && inner.children[0]) inner = inner.children[0];
  return inner;
}

/** `root` and all below it, in source order. */
export function* descendants(root: Node): Generator<Node> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    for (let at = node.children.length - 1; at >= 0; at--) pending.push(node.children[at] as Node);
  }
}

/** The header of a loop macro is shown to the parser as `while (first, second, …)`. */
export function loopMacroOf(node: Node): { name: string; arguments: Node[] } | undefined {
  if (node.type !== "loop_macro") return undefined;
  const found: Node[] = [];
  let rest = child(node, "condition").children[0];
  for (; rest?.type === "comma_expression"; rest = child(rest, "right")) found.push(child(rest, "left"));
  if (rest && !/^\w+\s*\(\s*\)/.test(node.text)) found.push(rest);
  return { name: /^\w*/.exec(node.text)?.[0] ?? "", arguments: found };
}
