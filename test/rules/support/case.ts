/** The form of the rules' test cases, and how each becomes a whole file. */
import type { Language } from "../../../src/ir/source.js";
import * as runtime from "../../../src/runtime/index.js";

export interface Case {
  readonly name: string;
  readonly language?: Language;
  /** Code for above the function `run`. */
  readonly helpers?: string;
  /** The body of `run`. Expected findings stand between « and ». In C, · is a space that stays one. */
  readonly body: string;
  readonly options?: Readonly<Record<string, boolean | number>>;
  /** How many fixes and suggestions are offered in all. None by default. */
  readonly edits?: number;
  /** The code after doing what the help says. Needed where no edit does it. */
  readonly mended?: Pick<Case, "helpers" | "body">;
}

export interface RuleCases {
  readonly valid: readonly Case[];
  readonly invalid: readonly Case[];
}

export interface Program {
  readonly language: Language;
  readonly text: string;
  /** Offsets of the expected findings. */
  readonly marks: readonly { start: number; end: number }[];
}

const TYPES = ["Address", "Folio", "Page"];
const PARAMETERS = "a: Page, b: Page, c: Page, folio: Folio, bytes: Uint8Array, flag: boolean";
const C_PARAMETERS = "struct page *a, struct page *b, struct folio *folio, char *buf, int flag";

/** Takes off the indentation that the test file gives a template. */
export function dedent(text: string): string {
  const lines = text.replace(/^\n|\n *$/g, "").split("\n");
  const depth = Math.min(...lines.filter(Boolean).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(depth)).join("\n");
}

const indent = (text: string): string => text.replace(/^(?=.)/gm, "  ");

/** Imports exactly the names that `code` uses, so that the compiler notices an import left over. */
export function withImports(code: string): string {
  const isUsed = (name: string): boolean => new RegExp(`\\b${name}\\b`).test(code);
  const names = [
    ...TYPES.filter(isUsed).map((name) => `type ${name}`),
    ...Object.keys(runtime).filter(isUsed).sort(),
  ];
  return `import { ${names.join(", ")} } from "eslint-plugin-kmap/runtime";\n${code}`;
}

function sourceOf({ language, helpers, body }: Omit<Case, "name">): string {
  const above = helpers ? `${dedent(helpers)}\n` : "";
  const inside = indent(dedent(body));
  if (language !== "c")
    return withImports(`${above}export async function run(${PARAMETERS}) {\n${inside}\n}\n`);
  const source = `#include <linux/highmem.h>\n${above}int run(${C_PARAMETERS})\n{\n${inside}\n}\n`;
  return source.replace(/^( {2})+/gm, (spaces) => "\t".repeat(spaces.length / 2)).replaceAll("·", " ");
}

export function programOf(each: Omit<Case, "name">): Program {
  const marked = sourceOf(each);
  const marks = [...marked.matchAll(/«([^»]*)»/g)].map(({ index, 1: inside = "" }, earlier) => {
    const start = index - 2 * earlier;
    return { start, end: start + inside.length };
  });
  return { language: each.language ?? "typescript", text: marked.replace(/[«»]/g, ""), marks };
}
