import type { FunctionReport } from "../src/engine/report.js";
import type { Call } from "../src/ir/ir.js";
import type { Argument, Rewriter } from "../src/ir/rewriter.js";
import { type Site, encloses, textOf } from "../src/ir/source.js";
import type { Problem, Rule, Suggestion } from "./rule.js";
import { apiOf, effectOf, isDispose, writtenCallsOf } from "./shared/calls.js";
import { suggestion } from "./shared/define.js";
import { type SingleAccess, singleAccessFrom } from "./shared/single-access.js";
import { quote } from "./shared/wording.js";

/** A mapped argument of the access becomes two, the page and an offset. `drops` is the fill byte. */
interface Helper {
  readonly name: string;
  readonly flushes?: boolean;
  readonly drops?: number;
}

/** By what the destination and source of a copy lie in, or the destination of a fill. */
const HELPERS: Readonly<Record<string, Helper>> = {
  "copy page other": { name: "memcpy_to_page", flushes: true },
  "copy other page": { name: "memcpy_from_page" },
  "copy page page": { name: "memcpy_page" },
  "copy folio other": { name: "memcpy_to_folio", flushes: true },
  "copy other folio": { name: "memcpy_from_folio" },
  "fill page": { name: "memset_page" },
  "zero page": { name: "memzero_page", flushes: true, drops: 1 },
  "zero folio": { name: "folio_zero_range", flushes: true, drops: 1 },
};

/** The others take a frame number or a protection, which no helper does. */
const PLAIN_MAPS: ReadonlySet<string> = new Set([
  "kmap_local_page",
  "kmap_local_folio",
  "kmap_atomic",
  "kmap",
]);

export const preferPageHelper: Rule = {
  name: "prefer-page-helper",
  description: "Prefer `memcpy_to_page` and its kin to a map, one copy and an unmap",
  type: "suggestion",
  recommended: "off",
  options: {},
  hasFix: false,
  hasSuggestions: true,
  check(report, { rewriter }) {
    const problems: Problem[] = [];
    const covered = new Set<Call>();
    for (const map of writtenCallsOf(report.fn)) {
      const found = effectOf(map, "map") && !covered.has(map) ? singleAccessFrom(report.fn, map) : undefined;
      const helper = found && isSound(found, report) ? helperFor(found) : undefined;
      if (!found || !helper) continue;
      for (const each of found.maps) covered.add(each);
      problems.push(problemFor(map, found, helper, rewriter));
    }
    return problems;
  },
};

/** A helper would not mend a fault, such as a copy of more than a page, nor keep a section atomic. */
function isSound({ maps, access, unmaps }: SingleAccess, { faults, deprecated }: FunctionReport): boolean {
  const calls = [...maps, access, ...unmaps];
  return (
    maps.every((map) => PLAIN_MAPS.has(apiOf(map)?.name ?? "")) &&
    !faults.some(({ trace }) => calls.some(({ site }) => encloses(site, trace[0].site))) &&
    !deprecated.some(({ call, obstacles }) => maps.includes(call) && obstacles.length > 0)
  );
}

function helperFor({ access, sources }: SingleAccess): Helper | undefined {
  if (access.argumentSites.length !== 3 || sources[2]) return undefined;
  const [to, from] = sources.map((map) => effectOf(map, "map")?.source ?? "other");
  if (effectOf(access, "access")?.operation === "copy") return HELPERS[`copy ${to} ${from}`];
  const byte = access.arguments[1];
  return HELPERS[`${byte?.kind === "number" && byte.value === 0 ? "zero" : "fill"} ${to}`];
}

function problemFor(map: Call, found: SingleAccess, helper: Helper, rewriter: Rewriter): Problem {
  const { access, maps, unmaps } = found;
  const name = quote(helper.name);
  const pages = maps.flatMap(({ argumentSites }) => argumentSites.slice(0, 1).map(quote)).join(" and ");
  const limit = helper.name.includes("folio") ? "" : "; offset plus length must stay within `PAGE_SIZE`";
  return {
    site: map.site,
    message: `${pages} ${maps.length > 1 ? "are" : "is"} mapped for only one ${quote(access.callee.name)}, which ${name} does in one call`,
    label: "mapped for one access",
    notes: [
      { site: access.site, message: "this is the only access" },
      ...unmaps
        .filter((call) => !isDispose(call))
        .map(({ site }) => ({ site, message: "then it is unmapped" })),
    ],
    reason: "a helper leaves no address to leak, misorder or use too late",
    help: `replace the map, the ${quote(access.callee.name)} and the unmap with ${name}${limit}`,
    suggestions: suggest(found, helper, rewriter),
  };
}

function suggest(found: SingleAccess, helper: Helper, rewriter: Rewriter): Suggestion[] {
  const { access, sources, maps, flushes, unmaps } = found;
  const given: Argument[] = [];
  for (const [index, site] of access.argumentSites.entries()) {
    const map = sources[index];
    const next = map ? placeIn(map, site, rewriter) : [copy(site)];
    if (!next) return [];
    if (index !== helper.drops) given.push(...next);
  }
  const firstArgument = (call: Call | undefined): string | undefined => call?.argumentSites.map(textOf)[0];
  const redundant = flushes.filter(
    (flush) => helper.flushes && firstArgument(flush) === firstArgument(sources[0]),
  );
  const removed = [...maps, ...redundant, ...unmaps.filter((call) => !isDispose(call))];
  return suggestion(`use ${quote(helper.name)}`, rewriter, [
    { kind: "replace", call: access, name: helper.name, arguments: given },
    { kind: "remove", calls: removed.map(({ site }) => site) },
  ]);
}

function copy(site: Site): Argument {
  return { kind: "copy", site };
}

/** The page or folio that `pointer` is in, and its offset there. */
function placeIn(map: Call, pointer: Site, rewriter: Rewriter): Argument[] | undefined {
  const [page, mappedOffset] = map.argumentSites;
  const offset = rewriter.offsetOf(pointer, map.site);
  if (!page || offset === undefined) return undefined;
  if (!mappedOffset || textOf(mappedOffset) === "0") return [copy(page), { kind: "text", text: offset }];
  return offset === "0" ? [copy(page), copy(mappedOffset)] : undefined;
}
