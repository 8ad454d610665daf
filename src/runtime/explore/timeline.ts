import { basename } from "node:path";
import type { Mapper } from "../mapping/mapping.js";
import type { Step } from "../report/journal.js";

/** Of a task's steps between two switches, this many are shown from the start and from the end. */
const STEPS_AFTER_SWITCH = 3;
const STEPS_BEFORE_SWITCH = 5;
const MOST_ROWS = 40;
const MOST_COLUMNS = 4;
/** The longest loop body that is folded into one. */
const LONGEST_LOOP = 4;
const MARKS: Readonly<Record<Step["kind"], string>> = { call: "", disturbance: "* ", failure: "! " };

interface Line {
  readonly task: Mapper;
  readonly text: string;
  /** It stays when its neighbours are left out. */
  readonly isVital: boolean;
}

/** Draws the steps up to the failure, with a column for each task and time running down. */
export function drawTimeline(steps: readonly Step[]): string {
  const lines = splitByTask(steps.map(toLine)).flatMap((stretch) => shorten(foldLoops(stretch)));
  const shown = lastThatFit(lines);
  const tasks = [...new Set(shown.map(({ task }) => task))].sort((a, b) => a.id - b.id);
  const cellsOf = ({ task, text }: Line): string[] => tasks.map((column) => (column === task ? text : ""));
  const rows = [tasks.map(({ name }) => name), ...shown.map(cellsOf)];
  const widths = tasks.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  const [heading, ...body] = rows.map((row) =>
    row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | "),
  );
  const rule = widths.map((width) => "-".repeat(width)).join("-+-");
  const earlier = shown.length < lines.length ? ["(earlier steps are left out)"] : [];
  return [heading!, rule, ...earlier, ...body].map((line) => `  ${line}`.trimEnd()).join("\n");
}

function toLine({ task, kind, text, site }: Step): Line {
  const position = site?.position;
  const place = position ? ` ${basename(position.file)}:${position.line}` : "";
  const what = text === "[Symbol.dispose]()" ? "end of `using`" : text;
  return { task, text: `${MARKS[kind]}${what}${place}`, isVital: kind !== "call" };
}

function splitByTask(lines: readonly Line[]): Line[][] {
  const stretches: Line[][] = [];
  for (const line of lines) {
    const last = stretches.at(-1);
    if (last?.[0]?.task === line.task) last.push(line);
    else stretches.push([line]);
  }
  return stretches;
}

/** Shows the rounds of a loop once, with their number. */
function foldLoops(lines: readonly Line[]): Line[] {
  const folded: Line[] = [];
  for (let start = 0; start < lines.length;) {
    const { length, rounds } = loopAt(lines, start);
    const body = lines.slice(start, start + length);
    folded.push(...body.map((line) => (rounds > 1 ? { ...line, text: `${line.text} ×${rounds}` } : line)));
    start += length * rounds;
  }
  return folded;
}

function loopAt(lines: readonly Line[], start: number): { length: number; rounds: number } {
  for (let length = 1; length <= LONGEST_LOOP; length++) {
    let end = start + length;
    while (end < lines.length && lines[end]!.text === lines[end - length]!.text) end++;
    const rounds = Math.floor((end - start) / length);
    if (rounds > 1) return { length, rounds };
  }
  return { length: 1, rounds: 1 };
}

function shorten(lines: readonly Line[]): Line[] {
  if (lines.length <= STEPS_AFTER_SWITCH + STEPS_BEFORE_SWITCH + 1) return [...lines];
  const isShown = (index: number): boolean =>
    index < STEPS_AFTER_SWITCH || index >= lines.length - STEPS_BEFORE_SWITCH || lines[index]!.isVital;
  return lines.flatMap((line, index) => {
    if (isShown(index)) return [line];
    return isShown(index - 1) ? [{ ...line, text: "..." }] : [];
  });
}

function lastThatFit(lines: readonly Line[]): Line[] {
  const recent = lines.slice(-MOST_ROWS);
  const tasks = new Set<Mapper>();
  return recent.slice(recent.findLastIndex(({ task }) => tasks.add(task).size > MOST_COLUMNS) + 1);
}
