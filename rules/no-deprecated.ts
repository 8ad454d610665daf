import type { DeprecatedMapping, Obstacle } from "../src/engine/report.js";
import type { Call, IrFunction } from "../src/ir/ir.js";
import type { Change, NewCall, Rewriter } from "../src/ir/rewriter.js";
import { variablesNamedIn } from "../src/ir/rewriting/arguments.js";
import { type Site, encloses, textOf } from "../src/ir/source.js";
import type { Note, Problem, Rule, Suggestion } from "./rule.js";
import { apiOf, effectOf, writtenCallsOf } from "./shared/calls.js";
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
const SIDE_EFFECT_OBSTACLES: ReadonlySet<Obstacle> = new Set([
  "unknown-call",
  "user-copy",
  "per-cpu",
  "takes-over",
  "explicit-twin",
  "assembly",
  "stand-in",
  "overridable",
]);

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
    notes: mapping.unmaps.map(({ call }) => ({ site: call.site, message: "it is unmapped here" })),
    reason: REASONS[mapping.kind],
    help: conversionAdvice(mapping) + (fix ? "; `--fix` does this" : ""),
    fix,
  };
}

function blocked(mapping: DeprecatedMapping, fn: IrFunction, rewriter: Rewriter): Problem {
  const { site } = mapping.call;
  // That code is out of sight adds nothing to a definite obstacle in the same place.
  const isRedundant = (one: DeprecatedMapping["obstacles"][number]): boolean =>
    one.reason === "unknown-call" &&
    mapping.obstacles.some(
      (other) => other !== one && other.reason !== "unproven" && encloses(other.site, one.site),
    );
  const obstacles = mapping.obstacles
    .filter((one) => !isRedundant(one))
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

/** The map calls with all their unmaps. */
function conversion(mapping: DeprecatedMapping, fn: IrFunction): Change[] | undefined {
  const { calls, kind, unmaps } = mapping;
  const changes = calls.map((call): Change => ({ kind: "replace", call, name: replacementOf(mapping) }));
  for (const { call, address } of unmaps) {
    const change = { kind: "replace", call, name: UNMAP_FUNCTIONS.local } as const;
    // Every member of a group must come to the same edits.
    const mappedAt = calls.findLast(({ site }) => site.start < call.site.start)?.site ?? calls[0]?.site;
    if (kind === "atomic") changes.push(change);
    else if (!address || !mappedAt || !isPageDispensable(call, calls, fn)) return undefined;
    else
      changes.push({ ...change, arguments: [{ kind: "address", name: address, mappedAt, isProved: true }] });
  }
  if (kind === "atomic") return changes;
  const expressions = unmaps.flatMap(({ call }) => call.argumentSites);
  return [...changes, { kind: "discard", expressions, kept: unmaps.flatMap(({ address }) => address ?? []) }];
}

function callsWithin(site: Site, fn: IrFunction): Call[] {
  return writtenCallsOf(fn).filter((call) => encloses(site, call.site));
}

/** The conversion drops the argument of `kunmap`, so that must do nothing but name the page. */
function isPageDispensable({ argumentSites: [page] }: Call, maps: readonly Call[], fn: IrFunction): boolean {
  if (!page) return false;
  const calls = callsWithin(page, fn);
  if (!calls.every((call) => effectOf(call, "pure"))) return false;
  if (page.file.language !== "c") return true;
  // Any other name may be a macro, which hides what it does.
  const plain = [...fn.variables.map(({ name }) => name), ...calls.map(({ callee }) => callee.name)];
  const mapped = maps.flatMap(({ argumentSites }) => argumentSites.map(textOf)).flatMap(variablesNamedIn);
  const text = textOf(page);
  return variablesNamedIn(text).every(
    (name) => plain.includes(name) || (mapped.includes(name) && !new RegExp(`${name}\\s*\\(`).test(text)),
  );
}

function explicitSideEffects(mapping: DeprecatedMapping, fn: IrFunction, rewriter: Rewriter): Suggestion[] {
  const { calls, unmaps } = mapping;
  const changes = conversion(mapping, fn);
  // The argument would now be evaluated with preemption and page faults off.
  const mayArgumentSleep = calls.some((map) =>
    callsWithin(map.site, fn).some(
      (call) =>
        call !== map && (call.callee.kind !== "api" || (apiOf(call)?.sleeps ?? effectOf(call, "allocate"))),
    ),
  );
  if (!changes || mayArgumentSleep || mapping.endsWithScope) return [];
  return suggestion("convert it, and keep preemption and page faults off explicitly", rewriter, [
    ...calls.map(({ site }): Change => ({ kind: "insert-before", call: site, calls: DISABLE })),
    ...changes,
    ...unmaps.map(({ call }): Change => ({ kind: "insert-after", call: call.site, calls: ENABLE })),
  ]);
}
