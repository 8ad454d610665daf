import { EXACT_CALLS } from "../base/site-budget.js";
import { type Origin, type Site, UNRECORDED, formatPosition } from "../base/site.js";

/** A labelled entry of a report, of one line or more. */
export type Row = readonly [label: string, lines: readonly string[]];

const MIN_LABEL_WIDTH = "unmapped: ".length;

/** A call's position, and below it the calls that led there. */
export function siteRow(label: string, site: Site, calledName?: string): Row {
  const callers = site.frames
    .slice(1)
    .map((frame) => `called from ${formatPosition(frame)}${inBrackets(frame.functionName)}`);
  return [label, [site.toString() + inBrackets(calledName), ...new Set(callers)]];
}

/** As `siteRow`, for a call that may not have happened. */
export function originRows(label: string, origin: Origin | undefined): Row[] {
  return origin ? [siteRow(label, origin.site, origin.name)] : [];
}

export function formatReport(headline: string, rows: readonly Row[]): string {
  const width = Math.max(MIN_LABEL_WIDTH, ...rows.map(([label]) => label.length + 2));
  const lines = rows.flatMap(([label, texts]) =>
    texts.map((text, index) => `  ${(index === 0 ? `${label}:` : "").padEnd(width)}${text}`),
  );
  return withSamplingNote([headline, ...lines].join("\n"));
}

/** If a report lacks a position, adds how to get it. */
export function withSamplingNote(report: string): string {
  if (!report.includes(UNRECORDED.toString())) return report;
  return `${report}
  note:     positions are sampled after ${EXACT_CALLS} calls of a function; to record them all, set
            KMAP_POSITIONS=all in the environment, or pass { positions: "all" } to createMachine()`;
}

/** Makes an error's stack the user's frames at `site`, so that test runners show that line. */
export function pointAt<T extends Error>(error: T, site: Site | undefined): T {
  const frames = site?.frames.map(({ text }) => text) ?? [];
  error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
  return error;
}

function inBrackets(name: string | undefined): string {
  return name ? ` (${name})` : "";
}
