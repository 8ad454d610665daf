export interface CodeBlock {
  /** The nearest heading above it. */
  readonly section: string;
  readonly language: string;
  readonly line: number;
  readonly code: string;
}

const HEADING_OR_BLOCK = /^#+ (?<heading>.*)$|^```(?<language>\w*)\n(?<code>[^]*?)^```$/gm;

export function codeBlocks(page: string): CodeBlock[] {
  const blocks: CodeBlock[] = [];
  let section = "";
  for (const { index, groups = {} } of page.matchAll(HEADING_OR_BLOCK)) {
    const { heading, language = "", code = "" } = groups;
    if (heading) section = heading;
    else blocks.push({ section, language, code, line: page.slice(0, index).split("\n").length });
  }
  return blocks;
}
