/** Expands macros in a syntax tree. What a macro adds takes the position of its use. */
import type { SourceFile } from "../../../ir/source.js";
import { BODY, type Macro } from "./macro.js";
import {
  child,
  descendants,
  loopMacroOf,
  made,
  MAX_SYNTAX_DEPTH,
  type Node,
  type OpenNode,
  tooDeep,
  UnsupportedCode,
  withChildren,
} from "./node.js";
import type { CParser } from "./parser.js";
import { looksComplete, separate } from "./semicolons.js";
import { STRING } from "./tokens.js";

/** Where a name stands: alone, before arguments, in a call whose result is dropped, or before a statement. */
export type MacroUse = "name" | "call" | "statement" | "header";

export interface MacroSource {
  readonly file: SourceFile;
  macro(name: string, use: MacroUse): Macro | undefined;
  /** Whether a use of `name` that is left as it stands would hide a map or an unmap. */
  isMappingMacro(name: string): boolean;
}

/** Macros that use one another can double the tree at each step. */
const MAX_NODES = 200_000;
const NAME_TYPES = new Set(["identifier", "type_identifier", "field_identifier", "statement_identifier"]);
const TEXT_TYPES = new Set(["type_descriptor", "type_identifier", "struct_specifier", "string_literal"]);
const STATEMENT_LISTS =
  /^(?:compound_statement|sequence|case_statement|labeled_statement|preproc_(?:if|el)\w*)$/;
const WORD_OR_STRING = new RegExp(String.raw`${STRING}|[\w$]+`, "g");

interface Use {
  readonly name: Node;
  /** What the expansion takes the place of. */
  readonly whole: Node;
  readonly how: MacroUse;
  readonly given?: readonly Node[];
  readonly body?: Node;
}

class Expander {
  private nodes = 0;
  /** The macros that each node came out of. None of them is expanded in it again. */
  private readonly origins = new Map<Node, readonly string[]>();

  constructor(
    private readonly parser: CParser,
    private readonly source: MacroSource,
  ) {}

  expand(original: Node, depth: number, isStatement = false): Node {
    if (depth > MAX_SYNTAX_DEPTH) throw tooDeep();
    if (++this.nodes > MAX_NODES) {
      throw new UnsupportedCode(`it expands to more than the limit of ${MAX_NODES} nodes`);
    }
    const replacement = this.replacementOf(original, isStatement);
    if (replacement) return this.expand(replacement, depth + 1, isStatement);
    if (original.children.length === 0) return original;

    // Down an `else if` chain by a loop, and into everything else by recursion.
    const first = withChildren(original, original.children);
    for (let link: OpenNode | undefined = first; link;) {
      const current: OpenNode = link;
      link = undefined;
      current.children = this.partsOf(current).map((node) => {
        const isLink =
          node.type === "else_clause" || (current.type === "else_clause" && node.type === "if_statement");
        if (isLink) return (link = withChildren(node, node.children));
        return node.field === "declarator" && node.type === "identifier"
          ? node
          : this.expand(node, depth + 1, current.type === "expression_statement");
      });
    }
    return first;
  }

  private partsOf({ type, children }: Node): readonly Node[] {
    if (!STATEMENT_LISTS.test(type)) return children;
    return children.flatMap((node) => (node.field ? node : separate(node, (use) => this.callFor(use))));
  }

  private callFor(node: Node): Node | undefined {
    const { name, given } = this.useOfHeader(node);
    const macro = this.source.macro(name.text, "header");
    if (!(macro ? macro.isComplete : looksComplete(node, this.source.file.text))) return undefined;
    const list = made("argument_list", child(node, "condition"), given, "arguments");
    return made("call_expression", name, [this.moved(name, "function"), list]);
  }

  private useOfHeader(node: Node): Use {
    const { name: text = "", arguments: given = [] } = loopMacroOf(node) ?? {};
    const name = made("identifier", { text, start: node.start, end: child(node, "condition").end });
    this.origins.set(name, this.origins.get(node) ?? []);
    const values = given.map((argument) => this.moved(argument, undefined));
    return {
      name,
      whole: this.moved(name, node.field),
      how: "header",
      given: values,
      body: child(node, "body"),
    };
  }

  private replacementOf(node: Node, isStatement: boolean): Node | undefined {
    if (node.type === "identifier") {
      return this.use({ name: node, whole: node, how: node.field === "function" ? "call" : "name" });
    }
    if (node.type === "loop_macro") return this.use(this.useOfHeader(node));
    if (node.type !== "call_expression") return undefined;
    const name = child(node, "function");
    if (name.type !== "identifier") return undefined;
    const list = child(node, "arguments");
    const how = isStatement ? "statement" : "call";
    const renamed = this.use({ name, whole: name, how });
    return renamed
      ? withChildren(node, [renamed, list])
      : this.use({ name, whole: node, how, given: list.children });
  }

  private use(use: Use): Node | undefined {
    const { name, given, body } = use;
    const macro = this.source.macro(name.text, use.how);
    if (!macro) return body && this.refuseIfMapping(name.text);
    if (!macro.parameters !== !given || this.origins.get(name)?.includes(name.text)) return undefined;
    const { parameters = [] } = macro;
    const values = given ?? [];
    const fits = macro.isVariadic ? values.length >= parameters.length : values.length === parameters.length;
    if (!fits) return this.refuseIfMapping(name.text);
    let tree = body ? macro.treeWithBody(this.parser, values) : macro.tree(this.parser, values);
    // `#define alias real`: the parentheses are the parser's, and would hide the name of a callee.
    if (tree?.type === "parenthesized_expression") tree = tree.children[0];
    return tree ? this.instantiate(tree, parameters, use) : this.refuseIfMapping(name.text);
  }

  private instantiate(tree: Node, parameters: readonly string[], use: Use): Node | undefined {
    const { name, whole, given = [], body } = use;
    const origins = [...(this.origins.get(name) ?? []), name.text];
    const bound = new Map(parameters.map((parameter, at) => [parameter, given[at] ?? whole]));
    for (const own of privateNamesIn(tree)) {
      if (!bound.has(own.text))
        bound.set(own.text, made(own.type, { ...whole, text: `${own.text}$${this.nodes}` }));
    }
    const substitute = (node: Node, depth: number): Node[] => {
      if (depth > MAX_SYNTAX_DEPTH) throw tooDeep();
      if (node.text === "__VA_ARGS__" && node.type === "identifier") return given.slice(parameters.length);
      if (body && node.type === "expression_statement" && node.children[0]?.text === BODY) {
        return [this.moved(body, node.field)];
      }
      const argument = NAME_TYPES.has(node.type) ? bound.get(node.text) : undefined;
      if (argument) return [this.moved(argument, node.field)];
      const text = TEXT_TYPES.has(node.type)
        ? node.text.replace(WORD_OR_STRING, (word) => bound.get(word)?.text ?? word)
        : node.text;
      const children = node.children.flatMap((inner) => substitute(inner, depth + 1));
      // `(first, ##rest)`, with nothing for the rest.
      if (node.type === "comma_expression" && children.length === 1)
        return children.map((only) => this.moved(only, node.field));
      const copy = { type: node.type, field: node.field, text, start: whole.start, end: whole.end, children };
      if (copy.type === "identifier" || copy.type === "loop_macro") this.origins.set(copy, origins);
      return [copy];
    };
    const [result] = substitute(tree, 0);
    return result && this.moved(result, whole.field);
  }

  private moved(node: Node, field: string | undefined): Node {
    const copy = withChildren(node, node.children, field ?? null);
    const origins = this.origins.get(node);
    if (origins) this.origins.set(copy, origins);
    return copy;
  }

  private refuseIfMapping(name: string): undefined {
    if (!this.source.isMappingMacro(name)) return undefined;
    throw new UnsupportedCode(`the macro \`${name}\` maps or unmaps, and cannot be expanded here`);
  }
}

/** The names that each use of a macro needs its own of: its `__label__`s, and the variables of its guards. */
function privateNamesIn(tree: Node): Node[] {
  if (!/__label__|guard|CLASS|ACQUIRE|scoped_/.test(tree.text)) return [];
  return [...descendants(tree)].flatMap((node) => {
    if (node.type === "labeled_statement" && tree.text.includes("__label__")) return child(node, "label");
    return node.type === "identifier" && /^\$(?:held|guard)\d/.test(node.text) ? node : [];
  });
}

export function expandMacros(body: Node, parser: CParser, source: MacroSource): Node {
  return new Expander(parser, source).expand(body, 0);
}
