import { memo } from "../../../util/maps.js";
import type { Node } from "./node.js";
import { parseStatements } from "./parse-function.js";
import type { CParser } from "./parser.js";
import { CHARACTER, STRING, withoutComments } from "./tokens.js";

const STATEMENT = /^(?:do|if|for|while|switch|return|goto|break|continue)\b|^\{|^$/;
const PASTING = new RegExp(String.raw`${STRING}|${CHARACTER}|,\s*##|[\w$]+(?:\s*##\s*[\w$]+)+|#\s*\w+`, "g");

/** In the tree of a macro that heads a statement, it stands for that statement. */
export const BODY = "__body";

/** A `#define`, or an enumerator, which is used in the same way. */
export class Macro {
  /** Undefined for a macro that is used without arguments. Those that `...` takes are left out. */
  readonly parameters: readonly string[] | undefined;
  readonly isVariadic: boolean;
  /** A variadic parameter is `__VA_ARGS__` here, whatever its name. */
  readonly replacement: string;
  private trees: Map<string, Node | undefined> | undefined;

  /** `definition` is what follows the name. */
  constructor(definition: string) {
    const [, list, replacement = ""] = /^(?:\(([^)]*)\))?([^]*)$/.exec(withoutComments(definition)) ?? [];
    const names = list?.split(",").map((name) => name.trim());
    this.parameters = names?.filter((name) => name !== "" && !name.endsWith("..."));
    this.isVariadic = list?.includes("...") ?? false;
    const rest = this.isVariadic ? /(\w+)\s*\.\.\./.exec(list ?? "")?.[1] : undefined;
    this.replacement = (
      rest ? replacement.replace(new RegExp(String.raw`\b${rest}\b`, "g"), "__VA_ARGS__") : replacement
    ).trim();
  }

  /** Whether it is whole statements, and so needs no semicolon after it. */
  get isComplete(): boolean {
    return /(?:^|[;}])$/.test(this.replacement);
  }

  /** An expression, or a `sequence` of statements. Undefined if it is neither. `given` is for `##`. */
  tree(parser: CParser, given: readonly Node[]): Node | undefined {
    return this.parsed(parser, given, "");
  }

  /** The tree of a use that a statement follows, as a loop's body does. */
  treeWithBody(parser: CParser, given: readonly Node[]): Node | undefined {
    return this.parsed(parser, given, ` ${BODY}`);
  }

  private parsed(parser: CParser, given: readonly Node[], ending: string): Node | undefined {
    const text = this.replacement.includes("#") ? this.pasted(given) : this.replacement;
    if (text === undefined) return undefined;
    return memo((this.trees ??= new Map<string, Node | undefined>()), text + ending, () =>
      parse(parser, text + ending, ending !== ""),
    );
  }

  /** Carries out `#` and `##`. Undefined if an argument that is pasted is more than one word. */
  private pasted(given: readonly Node[]): string | undefined {
    let isPossible = true;
    const wordFor = (part: string): string => {
      const position = this.parameters?.indexOf(part) ?? -1;
      const word = position < 0 ? part : (given[position]?.text ?? "");
      isPossible &&= /^[\w$]*$/.test(word) && part !== "__VA_ARGS__";
      return word;
    };
    const text = this.replacement.replace(PASTING, (match) => {
      if (/^["']/.test(match)) return match;
      if (match.startsWith(",")) return ",";
      if (match.startsWith("#")) return '""';
      return match.split(/\s*##\s*/).reduce((all, part) => all + wordFor(part), "");
    });
    return isPossible ? text : undefined;
  }
}

function parse(parser: CParser, text: string, isStatement: boolean): Node | undefined {
  if (/^\d\w*$/.test(text)) {
    return { type: "number_literal", field: undefined, text, start: 0, end: 0, children: [] };
  }
  const mayBeExpression = !isStatement && !STATEMENT.test(text);
  const asExpression = mayBeExpression ? parseStatements(parser, `return (${text})`) : undefined;
  const expression = asExpression?.children[0]?.children[0];
  if (expression) return expression;
  const block = parseStatements(parser, text);
  return block && { ...block, type: "sequence" };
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
