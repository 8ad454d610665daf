import type { Node } from "./node.js";
import { parseStatements } from "./parse-function.js";
import type { CParser } from "./parser.js";
import { tokenise, withoutComments } from "./tokens.js";

const STATEMENT = /^(?:do|if|for|while|switch|return|goto|break|continue)\b|^\{|^$/;

/** A `#define`, or an enumerator, which is used in the same way. */
export class Macro {
  /** Undefined for a macro that is used without arguments. Those that `...` takes are left out. */
  readonly parameters: readonly string[] | undefined;
  readonly isVariadic: boolean;
  readonly replacement: string;
  private parsed: { readonly tree: Node | undefined } | undefined;

  /** `definition` is what follows the name. */
  constructor(definition: string) {
    const [, list, replacement = ""] = /^(?:\(([^)]*)\))?([^]*)$/.exec(withoutComments(definition)) ?? [];
    const names = list?.split(",").map((name) => name.trim());
    this.parameters = names?.filter((name) => name !== "" && !name.endsWith("..."));
    this.isVariadic = list?.includes("...") ?? false;
    this.replacement = replacement.trim();
  }

  /** An expression, or a `sequence` of statements. Undefined if it is neither, or pastes tokens. */
  tree(parser: CParser): Node | undefined {
    return (this.parsed ??= { tree: this.parse(parser) }).tree;
  }

  private parse(parser: CParser): Node | undefined {
    const { replacement: text } = this;
    if (/^\d\w*$/.test(text)) {
      return { type: "number_literal", field: undefined, text, start: 0, end: 0, children: [] };
    }
    if (tokenise(text).some(({ kind }) => kind === "directive")) return undefined;
    const asExpression = STATEMENT.test(text) ? undefined : parseStatements(parser, `return (${text})`);
    const expression = asExpression?.children[0]?.children[0];
    if (expression) return expression;
    const block = parseStatements(parser, text);
    return block && { ...block, type: "sequence" };
  }
}

/** The enumerators that a declaration without comments holds, each with the text of its value. */
export function enumeratorsIn(declaration: string): [name: string, value: string][] {
  const list = /\benum\b[\w\s]*\{([^}#]*)\}/.exec(declaration)?.[1] ?? "";
  const found: [string, string][] = [];
  let base = "0";
  let step = 0;
  for (const item of list.split(",")) {
    const [, name, value] = /^(\w+)\s*(?:=([^]+))?$/.exec(item.trim()) ?? [];
    // A macro makes some of the items, or a value holds a comma: the count is lost from here on.
    if (!name || value?.split("(").length !== value?.split(")").length) break;
    if (value) [base, step] = [value.trim(), 0];
    found.push([name, /^(?:0|[1-9]\d*)$/.test(base) ? ` ${Number(base) + step}` : ` (${base}) + ${step}`]);
    step++;
  }
  return found;
}
