import { isStacked } from "../src/api/effects.js";
import { lastStep, type MappingInfo, type Trace } from "../src/engine/report.js";
import type { Call, IrFunction } from "../src/ir/ir.js";
import type { Rewriter } from "../src/ir/rewriter.js";
import { type Site, isSameSite, textOf } from "../src/ir/source.js";
import type { Suggestion } from "./rule.js";
import {
  effectOf,
  holderOf,
  isDispose,
  reachesMappings,
  unmapArgument,
  writtenCallsOf,
} from "./shared/calls.js";
import { type FaultContext, type FaultOf, defineFaultRule, suggestion } from "./shared/define.js";
import { type Event, history, mapped } from "./shared/notes.js";
import { addressName, inHelper, isNamedIn, isPlace, lineName, lineOf, quote } from "./shared/wording.js";

type OrderFault = FaultOf<"order">;

export const unmapOrder = defineFaultRule({
  name: "unmap-order",
  description: "Require local mappings to be unmapped in the reverse order of mapping",
  kind: "order",
  explain(fault, { rewriter }) {
    const { mapping, later, trace } = fault;
    const { first, second } = namesOf(fault);
    const line = lineName(later.origin[0].site, trace[0].site);
    const events = mapping
      ? [mappedAs(first, mapping, "first"), mappedAs(second, later, "on top of it")]
      : [mappedAs(second, later, "here")];
    return {
      message: `${first} is unmapped${inHelper(trace)} before ${second}, which was mapped after it on ${line}`,
      label: `${second} is still mapped here`,
      notes: history(fault, events, "unmaps it"),
      reason:
        "local mappings form a stack, so the newest goes first; 64-bit kernels usually hide this mistake",
      help: helpFor(fault, rewriter),
    };
  },
  suggest,
});

/** The names at the two unmaps, which need not be those that the addresses first had. */
function namesOf({ mapping, later, trace }: OrderFault): { first: string; second: string } {
  const given = unmapArgument(trace[0].call);
  const known = mapping ? addressName(mapping) : "the caller's address";
  const first = given && (isPlace(given) || !mapping?.name) ? quote(given) : known;
  const laterGiven = unmapArgument(later.release?.[0].call);
  const names = [...(laterGiven && isPlace(laterGiven) ? [quote(laterGiven)] : []), addressName(later)];
  return { first, second: names.find((name) => name !== first) ?? "another address" };
}

/** A name that a helper gave means nothing on the line that calls the helper. */
function mappedAs(name: string, mapping: MappingInfo, how: string): Event {
  const { file, start, end } = mapping.origin[0].site;
  const upToCall = file.text.slice(file.text.lastIndexOf("\n", start) + 1, end);
  const isHelpersName = mapping.origin.length > 1 && !isNamedIn(upToCall, mapping);
  return mapped(mapping, how, isHelpersName ? name : undefined);
}

function helpFor(fault: OrderFault, rewriter: Rewriter): string {
  const { mapping, later, trace } = fault;
  const { first, second } = namesOf(fault);
  const here = trace[0].site;
  if (mapping && isSameWay(mapping.origin, later.origin)) {
    return "unmap in the reverse order of mapping: start with the last address and end with the first";
  }
  if (isDispose(trace[0].call)) return `unmap ${second} before ${first} is disposed of`;
  const release = later.release?.[0];
  if (!release) return `unmap ${first} before mapping ${second}, or unmap ${second} first`;
  if (isDispose(release.call)) {
    return `declare ${first} with \`using\` too and drop this unmap, or end the scope of ${second} before it`;
  }
  if (isSameSite(release.site, here)) {
    const helper = lastStep(trace).site;
    return `map ${second} before ${first}, or change the order of the unmaps at ${lineName(helper, here)}`;
  }
  const outcome = `so that ${second} is unmapped before ${first}`;
  const lines = [lineOf(here), lineOf(release.site)];
  if (lines[0] === lines[1]) return `swap the two unmaps, ${outcome}`;
  const edits = rewriter.rewrite([{ kind: "reorder", calls: [release.site, here] }]);
  if (!edits) return `move this unmap after ${lineName(release.site, here)}, ${outcome}`;
  // An `if` on a line of its own must move with its unmap.
  const areWholeLines = edits.every(({ start }) => lines.includes(lineOf({ ...here, start })));
  return areWholeLines
    ? `swap lines ${lines.join(" and ")}, ${outcome}`
    : `swap the unmaps on lines ${lines.join(" and ")}, each with the \`if\` that guards it, ${outcome}`;
}

/** Both come from one map call, in a loop. */
function isSameWay(one: Trace, other: Trace): boolean {
  return one.length === other.length && one.every((step, index) => step.call === other[index]?.call);
}

function suggest(fault: OrderFault, { report: { fn }, rewriter }: FaultContext): Suggestion[] {
  const here = fault.trace[0].site;
  const release = fault.later.release?.[0].site;
  if (!release || release.start <= here.start) return [];
  const calls = writtenCallsOf(fn).filter(({ site }) => site.start >= here.start);

  const reordered = reorderRun(fn, calls, release, rewriter);
  if (reordered.length > 0) return reordered;

  const { first, second } = namesOf(fault);
  const message = `unmap ${second} before ${first}`;
  const swapped = suggestion(message, rewriter, [{ kind: "reorder", calls: [release, here] }]);
  if (swapped.length > 0) return swapped;

  // Keeping a mapping for longer is harmless, unless it is atomic or other mappings come and go meanwhile.
  const between = calls.filter(({ site }) => site.start >= here.end && site.end <= release.start);
  const isHarmless =
    (fault.mapping?.kind === "local" || fault.later.kind === "atomic") &&
    !between.some((call) => effectOf(call, "map") ?? effectOf(call, "unmap") ?? reachesMappings(call));
  return isHarmless ? suggestion(message, rewriter, [{ kind: "move", call: here, below: release }]) : [];
}

/** One swap does not mend three or more unmaps in a row, so sorts them all by where they were mapped. */
function reorderRun(fn: IrFunction, calls: readonly Call[], release: Site, rewriter: Rewriter): Suggestion[] {
  const run: { site: Site; mappedAt: number }[] = [];
  for (const call of calls) {
    const map = mapOf(fn, call);
    if (!map) break;
    run.push({ site: call.site, mappedAt: map.site.start });
  }
  for (; run.length > 2 && run.some(({ site }) => isSameSite(site, release)); run.pop()) {
    const sorted = run.toSorted((one, other) => other.mappedAt - one.mappedAt).map(({ site }) => site);
    const found = suggestion("unmap in the reverse order of mapping", rewriter, [
      { kind: "reorder", calls: sorted },
    ]);
    if (found.length > 0) return found;
  }
  return [];
}

/** The last map call above `unmap` whose result went into the variable that it is given. */
function mapOf(fn: IrFunction, unmap: Call): Call | undefined {
  const argument = unmapArgument(unmap);
  if (!argument) return undefined;
  return writtenCallsOf(fn).findLast((call) => {
    const map = call.site.start < argument.start ? effectOf(call, "map") : undefined;
    return map && isStacked(map.mapping) && holderOf(fn, call) === textOf(argument);
  });
}
