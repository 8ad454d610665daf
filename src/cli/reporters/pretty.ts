/** Code frames, for people. */
import { explainUnverified } from "../../../rules/no-unverified-mapping.js";
import type { Note, Problem } from "../../../rules/rule.js";
import { startOf } from "../../analyzer/findings/outcome.js";
import { RULE_PREFIX } from "../../analyzer/settings/rule-settings.js";
import { positionOf, textOfLine, startOfLine } from "../../ir/positions.js";
import type { Site } from "../../ir/source.js";
import { printable } from "../printable.js";
import { type Excerpt, excerptOf, widthOf } from "./excerpt.js";
import { type Paint, type Style, painter } from "./palette.js";
import { type Reporter, skippedMessage } from "./reporter.js";

/** The arrows of notes line up, but not behind a line longer than this. */
const MAX_ARROW_COLUMN = 60;

/** A line of source, and what there is to say of it. */
interface Row {
  readonly site: Site;
  readonly line: number;
  readonly excerpt: Excerpt;
  readonly notes: string[];
}

interface Block extends Problem {
  readonly title: string;
  readonly style: Style;
}

interface Layout {
  readonly cwd: string;
  readonly paint: Paint;
  /** As wide as the longest line number. */
  readonly margin: string;
}

export const pretty: Reporter = ({ diagnostics, skipped }, { cwd, colour, summary, unverified = [] }) => {
  const paint = painter(colour);
  const blocks = [
    ...diagnostics.map((each) => {
      const title = `${each.severity}[${RULE_PREFIX}${each.rule}]`;
      return blockLines({ ...each, title, style: each.severity }, cwd, paint);
    }),
    ...unverified.map((each) => {
      const title = `unverified[${each.reason.kind}]`;
      return blockLines({ ...explainUnverified(each), title, style: "note" }, cwd, paint);
    }),
    ...skipped.map((each) => [
      `${paint("note", "skipped")}: ${printable(skippedMessage(each))}`,
      pointer("-->", each.site, { cwd, paint, margin: "  " }),
    ]),
  ];
  return blocks.map((lines) => `${lines.join("\n")}\n\n`).join("") + summary;
};

function blockLines(block: Block, cwd: string, paint: Paint): string[] {
  const { title, style, message, site, notes, reason, help } = block;
  const files = rowsByFile(site, [...notes, ...nextLineIfNamed(block)]);
  const digits = Math.max(2, ...files.flat().map(({ line }) => String(line).length));
  const layout = { cwd, paint, margin: " ".repeat(digits) };
  const footer = (kind: string, text: string): string =>
    `${layout.margin} ${paint("frame", "=")} ${paint("strong", kind)}: ${printable(text)}`;
  return [
    `${paint(style, title)}: ${paint("strong", printable(message))}`,
    ...files.flatMap((rows, index) => [
      index === 0 ? pointer("-->", site, layout) : pointer("...", rows[0]?.site ?? site, layout),
      ...frameLines(rows, block, layout),
    ]),
    footer("note", reason),
    footer("help", help),
  ];
}

/** The finding's own file comes first, and then those of helpers in the order that the notes reach them. */
function rowsByFile(primary: Site, notes: readonly Note[]): Row[][] {
  const files = new Map<string, Map<number, Row>>();
  for (const { site, message } of [{ site: primary, message: "" }, ...notes]) {
    const { line, column } = positionOf(site.file, site.start);
    const rows = files.get(site.file.path) ?? new Map<number, Row>();
    const excerpt = excerptOf(textOfLine(site.file, line), column - 1, column - 1 + site.end - site.start);
    const row = rows.get(line) ?? { site, line, excerpt, notes: [] };
    if (message && !row.notes.includes(message)) row.notes.push(message);
    files.set(site.file.path, rows.set(line, row));
  }
  return [...files.values()].map((rows) => [...rows.values()].sort((a, b) => a.line - b.line));
}

/** Shows the next line too if the help names it, as when two unmaps must swap. */
function nextLineIfNamed({ site: { file, start }, help }: Problem): Note[] {
  const line = positionOf(file, start).line + 1;
  const offset = startOfLine(file, line);
  const isNamed = new RegExp(`\\blines? (?:\\d+ and )?${line}\\b(?! of )`).test(help);
  return isNamed ? [{ site: { file, start: offset, end: offset }, message: "" }] : [];
}

function pointer(arrow: string, site: Site, { cwd, paint, margin }: Layout): string {
  const { file, line, column } = startOf(site, cwd);
  return `${margin}${paint("frame", arrow)} ${printable(file)}:${line}:${column}`;
}

function frameLines(rows: readonly Row[], block: Block, { paint, margin }: Layout): string[] {
  const widths = rows.filter(({ notes }) => notes.length > 0).map(({ excerpt }) => widthOf(excerpt.text));
  const arrowColumn = Math.max(0, ...widths.filter((width) => width <= MAX_ARROW_COLUMN));
  return rows.flatMap(({ site, line, excerpt: { text, indent, width }, notes }) => {
    const gap = " ".repeat(Math.max(0, arrowColumn - widthOf(text)) + 2);
    const remarks = notes.length > 0 ? gap + paint("note", `<- ${printable(notes.join("; "))}`) : "";
    const source = `${paint("frame", `${String(line).padStart(margin.length)} |`)} ${text}${remarks}`;
    if (site !== block.site) return [source];
    const carets = `${"^".repeat(width)} ${printable(block.label ?? "")}`.trimEnd();
    return [source, `${margin} ${paint("frame", "|")} ${" ".repeat(indent)}${paint(block.style, carets)}`];
  });
}
