import type { DeprecatedMapping, Obstacle } from "../src/engine/report.js";
import type { Call, IrFunction } from "../src/ir/ir.js";
import type { Change, NewCall, Rewriter } from "../src/ir/rewriter.js";
import { type Site, encloses, textOf } from "../src/ir/source.js";
import type { Note, Problem, Rule, Suggestion } from "./rule.js";
import { apiOf, effectOf, isDispose, oncePerSite, unmapArgument, writtenCallsOf } from "./shared/calls.js";
import { suggestion } from "./shared/define.js";
import { OBSTACLES } from "./shared/obstacles.js";
import { UNMAP_FUNCTIONS } from "./shared/unmap-call.js";
import { calleeName, lineName, quote } from "./shared/wording.js";

const REASONS = {
  kmap: "`kmap` takes a global lock and a slot from a small pool, and may sleep until one is free",
  atomic: "`kmap_atomic` turns off preemption and page faults, which a mapping does not need",
};

const RANKED_OBSTACLES = Object.keys(OBSTACLES);
/** These say only that the code may count on what `kmap_atomic` turns off. */
const SIDE_EFFECT_OBSTACLES: ReadonlySet<Obstacle> = new Set(["unknown-call", "user-copy", "per-cpu"]);

const plainCalls = (...names: string[]): NewCall[] => names.map((name) => ({ name, arguments: [] }));
const DISABLE = plainCalls("preempt_disable", "pagefault_disable");
const ENABLE = plainCalls("pagefault_enable", "preempt_enable");

export const noDeprecated: Rule = {
  name: "no-deprecated",
  description: "Disallow `kmap` and `kmap_atomic`, and convert them where that is proved safe",
  type: "suggestion",
  recommended: "warn",
  options: {},
  hasFix: true,
  hasSuggestions: true,
  check: ({ fn, deprecated }, { rewriter }) =>
    deprecated.map((mapping) =>
      mapping.obstacles.length === 0 ? convertible(mapping, fn, rewriter) : blocked(mapping, fn, rewriter),
    ),
};

function replacementOf({ call }: DeprecatedMapping): string {
  return effectOf(call, "map")?.replacement ?? "kmap_local_page";
}

function headline({ call }: DeprecatedMapping): string {
  return `${quote(call.callee.name)} is deprecated`;
}

function conversionAdvice(mapping: DeprecatedMapping): string {
  const operand = mapping.kind === "kmap" ? ", which takes the address" : "";
  return `map with ${quote(replacementOf(mapping))} and unmap with ${quote(UNMAP_FUNCTIONS.local)}${operand}`;
}

function convertible(mapping: DeprecatedMapping, fn: IrFunction, rewriter: Rewriter): Problem {
  const changes = conversion(mapping, fn);
  const fix = changes && rewriter.rewrite(changes);
  const how = fix ? "safely" : "by hand";
  return {
    site: mapping.call.site,
    message: `${headline(mapping)}, and this call can be converted to ${quote(replacementOf(mapping))} ${how}`,
    label: "nothing stands in the way",
    notes: unmapsOf(mapping).map(({ call }) => ({ site: call.site, message: "it is unmapped here" })),
    reason: REASONS[mapping.kind],
    help: conversionAdvice(mapping) + (fix ? "; `--fix` does this" : ""),
    fix,
  };
}

function blocked(mapping: DeprecatedMapping, fn: IrFunction, rewriter: Rewriter): Problem {
  const { site } = mapping.call;
  const obstacles = mapping.obstacles
    .toSorted((one, other) => RANKED_OBSTACLES.indexOf(one.reason) - RANKED_OBSTACLES.indexOf(other.reason))
    .map((obstacle) => ({ ...obstacle, ...wordingOf(obstacle, mapping, fn) }));
  const elsewhere = obstacles.filter((obstacle) => !encloses(site, obstacle.site));
  const why = obstacles
    .slice(0, 1)
    .map((first) => first.fact + (elsewhere.includes(first) ? ` (${lineName(first.site, site)})` : ""));
  const keepsSideEffects =
    mapping.kind === "atomic" && obstacles.every(({ reason }) => SIDE_EFFECT_OBSTACLES.has(reason));
  return {
    site,
    message: `${headline(mapping)}, but this call cannot simply become ${quote(replacementOf(mapping))}: ${why.join()}`,
    label: "this needs more than a new name",
    notes: elsewhere
      .map(({ site, fact }): Note => ({ site, message: fact }))
      .sort((one, other) => one.site.start - other.site.start),
    reason: REASONS[mapping.kind],
    help: keepsSideEffects
      ? `${conversionAdvice(mapping)}; unless you know that nothing needs them, keep \`preempt_disable()\` and \`pagefault_disable()\` around the pair`
      : `${obstacles.map(({ remedy }) => remedy).join("; ")}; then ${conversionAdvice(mapping)}`,
    suggestions: keepsSideEffects ? explicitSideEffects(mapping, fn, rewriter) : [],
  };
}

/** Names the unseen callee, since that is what a reader has to look at. */
function wordingOf(
  { reason, site }: DeprecatedMapping["obstacles"][number],
  { kind }: DeprecatedMapping,
  fn: IrFunction,
): (typeof OBSTACLES)[Obstacle] {
  if (reason !== "unknown-call") return OBSTACLES[reason];
  const call = writtenCallsOf(fn).find((candidate) => encloses(site, candidate.site));
  const callee = call ? calleeName({ fn, site: call.site, call }) : quote(site);
  return kind === "atomic"
    ? {
        fact: `${callee} may rely on preemption or page faults being off`,
        remedy: `check that ${callee} needs neither preemption nor page faults off`,
      }
    : {
        fact: `${callee} may keep the address or look it up by page`,
        remedy: `check that ${callee} neither keeps the address nor looks it up by page`,
      };
}

function unmapsOf({ unmaps }: DeprecatedMapping): DeprecatedMapping["unmaps"] {
  return oncePerSite(unmaps, ({ call }) => call.site);
}

/** The map call with all its unmaps. `using` needs no change: it unmaps whatever it is given. */
function conversion(mapping: DeprecatedMapping, fn: IrFunction): Change[] | undefined {
  const changes: Change[] = [{ kind: "replace", call: mapping.call, name: replacementOf(mapping) }];
  for (const { call, address } of unmapsOf(mapping)) {
    if (isDispose(call)) continue;
    const change = { kind: "replace", call, name: UNMAP_FUNCTIONS.local } as const;
    if (mapping.kind === "atomic") changes.push(change);
    else if (!address || !isPageDispensable(call, mapping.call, fn)) return undefined;
    else {
      const mappedAt = mapping.call.site;
      changes.push({ ...change, arguments: [{ kind: "address", name: address, mappedAt, isProved: true }] });
    }
  }
  return changes;
}

function callsWithin(site: Site, fn: IrFunction): Call[] {
  return writtenCallsOf(fn).filter((call) => encloses(site, call.site));
}

/** The conversion drops the argument of `kunmap`, so the calls in it must do nothing but name the page. */
function isPageDispensable(unmap: Call, map: Call, fn: IrFunction): boolean {
  const page = unmapArgument(unmap);
  if (!page) return false;
  const repeatsMap = map.argumentSites.some((site) => textOf(site) === textOf(page));
  return repeatsMap || callsWithin(page, fn).every((call) => effectOf(call, "pure"));
}

function explicitSideEffects(mapping: DeprecatedMapping, fn: IrFunction, rewriter: Rewriter): Suggestion[] {
  const { site } = mapping.call;
  const changes = conversion(mapping, fn);
  const unmaps = unmapsOf(mapping).map(({ call }) => call);
  // The argument would now be evaluated with preemption off.
  const argumentSleeps = callsWithin(site, fn).some(
    (call) => apiOf(call)?.sleeps ?? effectOf(call, "allocate"),
  );
  if (!changes || argumentSleeps || unmaps.some(isDispose)) return [];
  return suggestion("convert it, and keep preemption and page faults off explicitly", rewriter, [
    { kind: "insert-before", call: site, calls: DISABLE },
    ...changes,
    ...unmaps.map((call): Change => ({ kind: "insert-after", call: call.site, calls: ENABLE })),
  ]);
}
