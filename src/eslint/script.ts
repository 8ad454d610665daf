/** Works out which script ESLint has in hand, which need not be a whole file on disk. */
import { basename, extname, resolve } from "node:path";
import { languageOf } from "../analyzer/files/paths.js";

export interface LintedFile {
  readonly cwd: string;
  readonly filename: string;
  readonly physicalFilename: string;
  readonly sourceCode: { readonly text: string };
}

export interface Script {
  /** Imports are resolved from here, and the extension chooses the syntax. */
  readonly path: string;
  /** Its offsets are those of ESLint's text. */
  readonly text: string;
  /** `markup` has been blanked out around the script, and `unknown` may not be a script at all. */
  readonly form: "plain" | "markup" | "unknown";
}

const MARKUP_EXTENSIONS = [".vue", ".svelte"];
const COMMENT_OR_SCRIPT =
  /<!--[^]*?-->|(<script(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*)?(?<!\/)>)([^]*?)<\/script\s*>/g;
const LANGUAGE = /\slang=["']?(tsx?|jsx)\b/;
/** Such as JSON in a `script` element. */
const DATA = /\stype=["']?(?!["']|module|text\/(?:java|type)script)/;

export function scriptOf({ cwd, filename, physicalFilename, sourceCode: { text } }: LintedFile): Script {
  // A processor names a block as if its file were a folder, but the block's imports start beside the file.
  const name = filename === physicalFilename ? filename : `${physicalFilename}.${basename(filename)}`;
  const path = resolve(cwd, name);
  if (MARKUP_EXTENSIONS.includes(extname(path))) return scriptInMarkup(path, text);
  return { path, text, form: languageOf(path) || extname(path) === "" ? "plain" : "unknown" };
}

function scriptInMarkup(path: string, markup: string): Script {
  let text = "";
  let extension = "js";
  for (const { index, 1: tag, 2: code = "" } of markup.matchAll(COMMENT_OR_SCRIPT)) {
    if (tag === undefined || DATA.test(tag)) continue;
    // The semicolon keeps the last statement of one element from running on into the next.
    text += `${markup.slice(text.length, index + tag.length - 1).replace(/./g, " ")};${code}`;
    extension = LANGUAGE.exec(tag)?.[1] ?? extension;
  }
  return { path: `${path}.${extension}`, text, form: "markup" };
}
