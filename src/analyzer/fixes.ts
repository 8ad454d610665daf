/** Applies fixes to a text, and tells whether that has made things worse. */
import { RULES } from "../../rules/index.js";
import type { Edit, Site } from "../ir/source.js";
import { groupBy } from "../util/maps.js";
import type { Outcome } from "./findings/outcome.js";

const PROBLEM_RULES = new Set(RULES.filter(({ type }) => type === "problem").map(({ name }) => name));

/** `edits` are sorted and do not overlap. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = "";
  let copied = 0;
  for (const edit of edits) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied);
}

export interface Trouble {
  readonly path: string;
  /** In words that hold no position, so that they are the same before and after an edit. */
  readonly what: string;
}

/** The verdicts count too, since a rule may be off or its finding suppressed. */
function troublesIn({ diagnostics, mappings, skipped, errors }: Outcome): Trouble[] {
  const at = ({ file }: Site, what: string): Trouble => ({ path: file.path, what });
  return [
    ...diagnostics.flatMap(({ site, rule, function: name }) =>
      PROBLEM_RULES.has(rule) ? at(site, `a finding of ${rule} in \`${name}\``) : [],
    ),
    ...mappings.flatMap(({ site, verdict, function: name }) =>
      verdict === "verified" ? [] : at(site, `a mapping in \`${name}\` that is not verified`),
    ),
    ...skipped.map(({ site, name }) => at(site, `\`${name}\` unchecked`)),
    ...errors.map(({ path }) => ({ path, what: "an error" })),
  ];
}

/** What `after` has more of than `before`. */
export function newTroubles(before: Outcome, after: Outcome): Trouble[] {
  const keyOf = ({ path, what }: Trouble): string => `${path}\0${what}`;
  const known = groupBy(troublesIn(before), keyOf);
  return troublesIn(after).filter((trouble) => !known.get(keyOf(trouble))?.pop());
}
