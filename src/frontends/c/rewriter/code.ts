import type { Span } from "../../../ir/rewriting/syntax.js";

const COMMENT = String.raw`/\*[^]*?\*/|//(?:\\\r?\n|[^\r\n])*`;
const LITERAL = String.raw`"(?:\\[^]|[^"\\\r\n])*"|'(?:\\[^]|[^'\\\r\n])*'`;
const DIRECTIVE = /^[ \t]*#(?:\\\r?\n|[^\r\n])*/gm;

const blank = (text: string): string => " ".repeat(text.length);

/** C source with comments, directives and the insides of literals blanked, so that it can be searched. */
export class Code {
  readonly text: string;
  private readonly directives: Span[] = [];

  constructor(source: string) {
    this.text = source
      .replace(new RegExp(`${COMMENT}|${LITERAL}`, "g"), (text) =>
        text.startsWith("/") ? blank(text) : `"${blank(text.slice(2))}"`,
      )
      .replace(DIRECTIVE, (text, start: number) => {
        this.directives.push({ start, end: start + text.length });
        return blank(text);
      });
  }

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  hasDirective({ start, end }: Span): boolean {
    return this.directives.some((directive) => directive.start < end && start < directive.end);
  }

  skipSpace(offset: number): number {
    let next = offset;
    while (/\s/.test(this.text[next] ?? "")) next++;
    return next;
  }

  /** The first of `stops` from `offset` on that is in no bracket opened since, or else an unmatched bracket. */
  scanForward(offset: number, stops = ""): number {
    return this.scan(offset, 1, stops, "([{", ")]}");
  }

  /** The same, going back from just before `offset`. Gives -1 at the start of the file. */
  scanBack(offset: number, stops = ""): number {
    return this.scan(offset - 1, -1, stops, ")]}", "([{");
  }

  private scan(offset: number, step: number, stops: string, opening: string, closing: string): number {
    let depth = 0;
    for (let at = offset; ; at += step) {
      const character = this.text[at];
      if (character === undefined || (depth === 0 && stops.includes(character))) return at;
      if (opening.includes(character)) depth++;
      else if (closing.includes(character) && depth-- === 0) return at;
    }
  }

  /** The `{` of each block around `offset`, innermost first. */
  blocksAround(offset: number): number[] {
    const blocks: number[] = [];
    for (let at = this.scanBack(offset); at >= 0; at = this.scanBack(at)) {
      if (this.text[at] === "{") blocks.push(at);
      // A brace in the first column opens a function, which spares a walk to the top of the file.
      if (this.text[at] === "{" && this.text[at - 1] === "\n") break;
    }
    return blocks;
  }
}
