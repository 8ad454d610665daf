/** Expands macros in a syntax tree. What a macro adds takes the position of its use. */
import type { Macro } from "./macro.js";
import { child, MAX_SYNTAX_DEPTH, type Node, tooDeep, UnsupportedCode } from "./node.js";
import type { CParser } from "./parser.js";

export interface MacroSource {
  macro(name: string): Macro | undefined;
  /** Whether a use of `name` that is left as it stands would hide a map or an unmap. */
  isMappingMacro(name: string): boolean;
}

/** Macros that use one another can double the tree at each step. */
const MAX_NODES = 200_000;
const NAME_TYPES = new Set(["identifier", "type_identifier", "field_identifier", "statement_identifier"]);
const TEXT_TYPES = new Set(["type_descriptor", "type_identifier"]);

interface CopiedNode extends Node {
  field: string | undefined;
  children: readonly Node[];
}

/** A spread would give nodes many shapes in V8, and slow down all code that reads them. */
function copyOf({ type, field, text, start, end, children }: Node): CopiedNode {
  return { type, field, text, start, end, children };
}

class Expander {
  private nodes = 0;
  /** The macros that each node came out of. None of them is expanded in it again. */
  private readonly origins = new Map<Node, readonly string[]>();

  constructor(
    private readonly parser: CParser,
    private readonly source: MacroSource,
  ) {}

  expand(original: Node, depth: number): Node {
    if (depth > MAX_SYNTAX_DEPTH) throw tooDeep();
    if (++this.nodes > MAX_NODES) {
      throw new UnsupportedCode(`it expands to more than the limit of ${MAX_NODES} nodes`);
    }
    const replacement = this.replacementOf(original);
    if (replacement) return this.expand(replacement, depth + 1);
    if (original.children.length === 0) return original;

    // Down an `else if` chain by a loop, and into everything else by recursion.
    const first = copyOf(original);
    for (let link: CopiedNode | undefined = first; link;) {
      const current: CopiedNode = link;
      link = undefined;
      current.children = current.children.map((node) => {
        const isLink =
          node.type === "else_clause" || (current.type === "else_clause" && node.type === "if_statement");
        if (isLink) return (link = copyOf(node));
        return node.field === "declarator" && node.type === "identifier"
          ? node
          : this.expand(node, depth + 1);
      });
    }
    return first;
  }

  private replacementOf(node: Node): Node | undefined {
    if (node.type === "identifier") return this.use(node, node, undefined);
    if (node.type === "loop_macro") this.refuseIfMapping(/^\w*/.exec(node.text)?.[0] ?? "");
    if (node.type !== "call_expression") return undefined;
    const callee = child(node, "function");
    if (callee.type !== "identifier") return undefined;
    const list = child(node, "arguments");
    const renamed = this.use(callee, callee, undefined);
    if (!renamed) return this.use(callee, node, list.children);
    const call = copyOf(node);
    call.children = [renamed, list];
    return call;
  }

  private use(name: Node, whole: Node, given: readonly Node[] | undefined): Node | undefined {
    const macro = this.source.macro(name.text);
    if (!macro || !macro.parameters !== !given) return undefined;
    const origins = this.origins.get(name) ?? [];
    if (origins.includes(name.text)) return undefined;
    const { parameters = [] } = macro;
    const count = given?.length ?? 0;
    const fits = macro.isVariadic ? count >= parameters.length : count === parameters.length;
    let tree = fits ? macro.tree(this.parser) : undefined;
    // `#define alias real`: the parentheses are the parser's, and would hide the name of a callee.
    if (tree?.type === "parenthesized_expression") tree = tree.children[0];
    if (!tree) return this.refuseIfMapping(name.text);

    const bound = new Map(parameters.map((parameter, at) => [parameter, given?.[at] ?? whole]));
    const rest = given?.slice(parameters.length) ?? [];
    const substitute = (node: Node, depth: number): Node[] => {
      if (depth > MAX_SYNTAX_DEPTH) throw tooDeep();
      if (node.text === "__VA_ARGS__" && node.type === "identifier") return rest;
      const argument = NAME_TYPES.has(node.type) ? bound.get(node.text) : undefined;
      if (argument) return [this.moved(argument, node.field)];
      const copy: Node = {
        type: node.type,
        field: node.field,
        text: TEXT_TYPES.has(node.type)
          ? node.text.replace(/\w+/g, (word) => bound.get(word)?.text ?? word)
          : node.text,
        start: whole.start,
        end: whole.end,
        children: node.children.flatMap((inner) => substitute(inner, depth + 1)),
      };
      if (copy.type === "identifier") this.origins.set(copy, [...origins, name.text]);
      return [copy];
    };
    const [result] = substitute(tree, 0);
    return result && this.moved(result, whole.field);
  }

  private moved(node: Node, field: string | undefined): Node {
    const copy = copyOf(node);
    copy.field = field;
    const origins = this.origins.get(node);
    if (origins) this.origins.set(copy, origins);
    return copy;
  }

  private refuseIfMapping(name: string): undefined {
    if (!this.source.isMappingMacro(name)) return undefined;
    throw new UnsupportedCode(`the macro \`${name}\` maps or unmaps, and cannot be expanded here`);
  }
}

export function expandMacros(body: Node, parser: CParser, source: MacroSource): Node {
  return new Expander(parser, source).expand(body, 0);
}
