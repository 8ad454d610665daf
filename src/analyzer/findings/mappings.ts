/** Gathers the verdicts of a file's functions into one for each call. */
import type { MappingVerdict, Remark } from "../../engine/report.js";
import type { Site, SourceFile } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import type { FileAnalysis } from "../language.js";

export type JudgedMapping = MappingVerdict & { readonly function: string };
export type UnverifiedMapping = Extract<JudgedMapping, { verdict: "unverified" }>;

const GRAVITY = { verified: 0, unverified: 1, finding: 2 };

export function isUnverified(mapping: JudgedMapping): mapping is UnverifiedMapping {
  return mapping.verdict === "unverified";
}

/** A call may be judged more than once, as in a macro or a `finally`. The gravest verdict stands. */
export function mappingsIn({ reports, unparsed }: FileAnalysis): JudgedMapping[] {
  const functions = [...reports.map(({ fn, verdicts }) => ({ name: fn.name, verdicts })), ...unparsed];
  const byCall = new Map<string, JudgedMapping>();
  for (const { name, verdicts = [] } of functions) {
    for (const verdict of verdicts) {
      const key = `${verdict.site.start} ${verdict.site.end} ${verdict.api}`;
      const known = byCall.get(key);
      const next = { ...verdict, function: name };
      byCall.set(key, known ? merged(known, next) : next);
    }
  }
  return [...byCall.values()];
}

function merged(a: JudgedMapping, b: JudgedMapping): JudgedMapping {
  const isNew = ({ message, site }: Remark): boolean =>
    !a.assumes.some((known) => known.message === message && known.site.start === site.start);
  const graver = GRAVITY[b.verdict] > GRAVITY[a.verdict] ? b : a;
  return { ...graver, assumes: [...a.assumes, ...b.assumes.filter(isNew)] };
}

const copies = new WeakMap<SourceFile, SourceFile>();

/** A syntax tree lives as long as its file's object, so what outlasts the analysis points to a copy. */
export function detached(mapping: JudgedMapping): JudgedMapping {
  const moved = <Placed extends { readonly site: Site }>(placed: Placed): Placed => {
    const { file } = placed.site;
    return { ...placed, site: { ...placed.site, file: memo(copies, file, () => ({ ...file })) } };
  };
  const common = moved({ ...mapping, assumes: mapping.assumes.map(moved) });
  return isUnverified(common) ? { ...common, reason: moved(common.reason) } : common;
}
