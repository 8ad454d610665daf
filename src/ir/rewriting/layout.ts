import type { Edit } from "../source.js";
import { type Span, type Statement, insertion, replacement } from "./syntax.js";

/** White space and comments up to the end of a line. */
const REST_OF_LINE = /[ \t]*(?:\/\/[^\r\n]*|\/\*(?:(?!\*\/)[^\r\n])*\*\/[ \t]*)?(?=\r|\n|$)/y;

/** Adds and removes statements in a language with braces, keeping the line ends and indentation. */
export class Layout {
  private level: string | undefined;

  constructor(private readonly text: string) {}

  get lineEnd(): string {
    return /\r?\n/.exec(this.text)?.[0] ?? "\n";
  }

  lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf("\n", offset - 1) + 1;
  }

  indentAt(offset: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.lineStart(offset), offset))?.[0] ?? "";
  }

  startsLine(offset: number): boolean {
    return this.lineStart(offset) + this.indentAt(offset).length === offset;
  }

  /** Where the line ends, if at most a comment follows `offset` on it. */
  endOfLine(offset: number): number | undefined {
    REST_OF_LINE.lastIndex = offset;
    return REST_OF_LINE.test(this.text) ? REST_OF_LINE.lastIndex : undefined;
  }

  /** Puts `calls` next to `statement`, in braces with it if it is a body without any. */
  insert(side: "before" | "after", statement: Statement, calls: readonly string[]): Edit[] {
    const { head, start, end } = statement;
    const lineEnd = this.endOfLine(end);
    const ownsLine = this.startsLine(start);
    const semicolon = this.text[end - 1] === ";" ? ";" : "";
    if (!ownsLine && !(head && lineEnd !== undefined)) return this.insertInline(side, statement, calls);

    const indent = ownsLine ? this.indentAt(start) : this.deeper(this.indentAt(head?.start ?? start));
    const newLine = this.lineEnd + indent;
    const lines = calls.map((call) => call + semicolon).join(newLine);
    const last = lineEnd ?? end;
    const edits = [side === "before" ? insertion(start, lines + newLine) : insertion(last, newLine + lines)];
    if (!head) return edits;

    const gap = this.text.slice(head.end, start);
    const opening = ownsLine
      ? insertion(head.end, " {")
      : replacement({ start: head.end, end: start }, ` {${newLine}${gap.trimStart()}`);
    const closing = `${this.lineEnd}${this.indentAt(head.start)}}`;
    const beforeElse = /^\s*(?=else\b)/.exec(this.text.slice(last, last + 200))?.[0];
    return [
      opening,
      ...edits,
      beforeElse === undefined
        ? insertion(last, closing)
        : replacement({ start: last, end: last + beforeElse.length }, `${closing} `),
    ];
  }

  private insertInline(side: "before" | "after", statement: Statement, calls: readonly string[]): Edit[] {
    const { head, start, end } = statement;
    const added = calls.map((call) => `${call};`).join(" ");
    const semicolon = this.text[end - 1] === ";" ? "" : ";";
    const edit = side === "before" ? insertion(start, `${added} `) : insertion(end, `${semicolon} ${added}`);
    return head ? [insertion(start, "{ "), edit, insertion(end, " }")] : [edit];
  }

  /** Makes `call` the last statement of the block that `brace` closes. */
  append(brace: number, call: string): Edit[] | undefined {
    const indent = this.deeper(this.indentAt(brace));
    if (this.startsLine(brace)) return [insertion(this.lineStart(brace), `${indent}${call};${this.lineEnd}`)];
    return /[;}]\s*$/.test(this.text.slice(this.lineStart(brace), brace))
      ? [insertion(brace, `${call}; `)]
      : undefined;
  }

  /** Removes statements, with their lines and the blank lines that would be left over. Comments stay. */
  remove(statements: readonly Span[]): Edit[] {
    const runs: { start: number; end: number }[] = [];
    for (const { start, end } of statements.toSorted((one, other) => one.start - other.start)) {
      const last = runs.at(-1);
      if (last && this.text.slice(last.end, start).trim() === "") last.end = end;
      else runs.push({ start, end });
    }
    return runs.map((run) => replacement(this.withSpace(run), ""));
  }

  private withSpace({ start, end }: Span): Span {
    const after = this.text.slice(end);
    const trailing = /^[ \t]*(\r?\n)?([ \t]*\r?\n)?/.exec(after);
    const [, lineEnd, blankBelow = ""] = trailing ?? [];
    const spaces = /^[ \t]*/.exec(after)?.[0].length ?? 0;
    if (!lineEnd || !this.startsLine(start)) return { start, end: end + spaces };

    const lines = { start: this.lineStart(start), end: end + spaces + lineEnd.length };
    const previous = this.text.slice(this.lineStart(Math.max(lines.start - 1, 0)), lines.start);
    const isBlankAbove = previous.trim() === "";
    if (blankBelow && (isBlankAbove || previous.trimEnd().endsWith("{"))) {
      return { start: lines.start, end: lines.end + blankBelow.length };
    }
    const closesBlock = /^\s*\}/.test(after);
    return isBlankAbove && closesBlock ? { start: lines.start - previous.length, end: lines.end } : lines;
  }

  /** One level more than `indent`, going by the file's first indented statement. */
  private deeper(indent: string): string {
    if (indent.includes("\t")) return `${indent}\t`;
    this.level ??= /^\S.*\{\r?\n(\t| +)\S|^\{\r?\n(\t| +)\S/m.exec(this.text)?.slice(1).join("") ?? "  ";
    return indent + this.level;
  }
}
