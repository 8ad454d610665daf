/** Finds a file's comments, and tells them from text in strings that only looks like one. */
import { type TS, parse, ts } from "../../frontends/typescript/compiler.js";
import type { Site, SourceFile } from "../../ir/source.js";

const COMMENT = /\/\/.*|\/\*[^]*?(?:\*\/|$)/g;
const C_LITERAL = /"(?:\\[^]|[^"\\\r\n])*"|'(?:\\[^]|[^'\\\r\n])*'/;
const C_LITERAL_OR_COMMENT = new RegExp(`${C_LITERAL.source}|${COMMENT.source}`, "g");

export function commentsOf(file: SourceFile): Site[] {
  const matches =
    file.language === "c"
      ? file.text.matchAll(C_LITERAL_OR_COMMENT)
      : withoutLiterals(file).matchAll(COMMENT);
  return [...matches]
    .filter(([text]) => text.startsWith("/"))
    .map((match) => ({ file, start: match.index, end: match.index + match[0].length }));
}

/** Blanks them out. Only a parser can tell where a regular expression or JSX text begins. */
function withoutLiterals(file: SourceFile): string {
  const { text } = file;
  const tree = parse(file);
  const literals: { start: number; end: number }[] = [];
  const pending: TS.Node[] = [tree];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (ts.isLiteralExpression(node) || ts.isTemplateLiteralToken(node)) {
      literals.push({ start: ts.isJsxText(node) ? node.pos : node.getStart(tree), end: node.end });
    }
    ts.forEachChild(node, (child) => void pending.push(child));
  }
  let blanked = "";
  for (const { start, end } of literals.sort((a, b) => a.start - b.start)) {
    blanked += text.slice(blanked.length, start) + " ".repeat(end - start);
  }
  return blanked + text.slice(blanked.length);
}
