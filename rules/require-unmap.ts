import type { FunctionReport, MappingInfo } from "../src/engine/report.js";
import type { IrFunction } from "../src/ir/ir.js";
import type { Change, NewCall } from "../src/ir/rewriter.js";
import { type Site, encloses, isSameSite, textOf } from "../src/ir/source.js";
import type { Suggestion } from "./rule.js";
import {
  areRelated,
  directCall,
  effectOf,
  reachesMappings,
  unmapArgument,
  writtenCallsOf,
} from "./shared/calls.js";
import { type FaultContext, type FaultOf, defineFaultRule, suggestion } from "./shared/define.js";
import { type FollowedMapping, exitsHolding } from "./shared/exits.js";
import { partnerOf } from "./shared/kernel.js";
import { history, mapped } from "./shared/notes.js";
import {
  argumentText,
  isMappedByApi,
  quoteCall,
  unmapAdvice,
  unmapCall,
  unmapFunction,
} from "./shared/unmap-call.js";
import { addressName, hasKnownName, functionName, isC, lineName, quote } from "./shared/wording.js";

type Leak = FaultOf<"leak">;

const REASONS = {
  local: "a task has 15 slots for local mappings, and a leaked one also breaks the order of later unmaps",
  atomic: "preemption and page faults stay off until the unmap, on 64-bit kernels too",
  kmap: "the `kmap` pool has at most 1024 slots, and once they have leaked every `kmap` waits for ever",
  vmap: "vmalloc space is small on a 32-bit kernel, and only `vunmap` gives it back",
};

export const requireUnmap = defineFaultRule({
  name: "require-unmap",
  description: "Require every mapping to be unmapped, or handed to the caller, on every way out",
  kind: "leak",
  options: {
    assumeCallsThrow: {
      type: "boolean",
      default: false,
      description: "Whether a TypeScript function whose body is not visible may throw",
    },
  },
  explain(fault, context) {
    const { mapping, exit, how, otherExits = [] } = fault;
    const notes = history({ ...fault, trace: [fault.trace[0]] }, [mapped(mapping)], "maps it");
    const leaving = how === "throw" ? "this throws" : "the function is left here";
    return {
      message: messageFor(fault),
      label: exit ? "mapped here, and not unmapped on every path" : "mapped here, and never unmapped",
      notes: [
        // The carets are on the map call already.
        ...notes.filter(({ site }) => !isSameSite(site, fault.trace[0].site)),
        ...(exit ? [{ site: exit, message: `${leaving} with the page still mapped` }] : []),
        ...otherExits.map((site) => ({ site, message: "it is still mapped on this way out too" })),
      ],
      reason: REASONS[mapping.kind],
      help: helpFor(fault, context),
    };
  },
  suggest,
});

/** A `const` is made anew in each round, and never overwritten. */
function isConstant({ name, origin: [{ site }] }: MappingInfo): boolean {
  const before = site.file.text.slice(site.file.text.lastIndexOf("\n", site.start) + 1, site.start);
  return (
    name !== undefined && /\bconst\s+([\w$]+)(?::[^=]*)?\s*=\s*(?:await\s+)?$/.exec(before)?.[1] === name
  );
}

function messageFor({ mapping, how, exit, trace: [{ fn, site }] }: Leak): string {
  const address = addressName(mapping);
  if (!exit && isConstant(mapping)) return `${address} is still mapped when the loop's next round begins`;
  if (!exit)
    return `${address} is ${mapping.name ? "overwritten while it is still mapped" : "never unmapped"}`;
  const line = lineName(exit, site);
  if (how === "throw") return `${address} is still mapped when ${line} throws`;
  return `${address} is still mapped when ${functionName(fn)} ${fn.kind === "module" ? "ends" : "returns"} on ${line}`;
}

function helpFor(fault: Leak, context: FaultContext): string {
  const { report } = context;
  const { mapping, exit, decisions } = fault;
  const { site } = fault.trace[0];
  if (!mapping.name && mapping.kind !== "kmap" && !partnerOf(mapping)) {
    const unmap = isMappedByApi(mapping) ? `give it to ${quote(unmapFunction(mapping))}` : "unmap it";
    return `keep the address in a variable, and ${unmap} after its last use`;
  }
  const advice = unmapAdvice(mapping);
  if (!exit && isConstant(mapping)) return `${advice} on every way to the loop's next round`;
  if (!exit)
    return `${advice} ${hasKnownName(mapping) ? `before ${addressName(mapping)} gets its next value` : "after its last use"}`;
  const pairing = pairingOf(mapping, report.fn);
  if (!isC(site)) {
    const [byScope] = pairing ? scopeSuggestion(mapping, pairing, context) : [];
    return `${advice} in a \`finally\` block${byScope ? `, or ${byScope.message}` : ""}`;
  }
  const branch = decisions.findLast(
    (decision) => encloses(report.fn.site, decision.site) && decision.site.start > site.start,
  );
  // Through `goto`, the `return` is often shared with paths that have nothing mapped.
  return branch && !(pairing && leakingExits(fault, pairing, report).length > 0)
    ? `${advice} on the way from ${lineName(branch.site, site)} to ${lineName(exit, site)}`
    : `${advice} after its last use, before the function returns on ${lineName(exit, site)}`;
}

/** A direct map call, the unmap that it needs, and the calls below it that are written like that. */
interface Pairing extends FollowedMapping {
  readonly unmap: NewCall;
}

function pairingOf(mapping: MappingInfo, fn: IrFunction): Pairing | undefined {
  const map = directCall(mapping.origin);
  const unmap = unmapCall(mapping);
  if (!map || !unmap || !isMappedByApi(mapping)) return undefined;
  const wanted = unmap.arguments.map(argumentText).join();
  const unmaps = writtenCallsOf(fn).filter((call) => {
    const argument = unmapArgument(call);
    return argument && argument.start > map.site.start && textOf(argument) === wanted;
  });
  return { map, kind: mapping.kind, unmap, unmaps };
}

/** The ways out before which an unmap is right on every path. None unless the fault's is one of them. */
function leakingExits({ exit }: Leak, pairing: Pairing, report: FunctionReport): Site[] {
  const exits = exitsHolding(report.fn, pairing);
  if (!exit || !exits.some((other) => isSameSite(other, exit))) return [];
  // Another way out may hand the mapping over, or be the one for a map call that failed.
  return report.affectsCaller || effectOf(pairing.map, "map")?.mayFail ? [exit] : exits;
}

function suggest(fault: Leak, context: FaultContext): Suggestion[] {
  const { report, rewriter } = context;
  const pairing = pairingOf(fault.mapping, report.fn);
  if (!pairing) return [];
  const { map, unmap } = pairing;
  const exits = leakingExits(fault, pairing, report);
  const where = exits.length === 1 && exits[0] ? lineName(exits[0], map.site) : "each way out that lacks it";
  const additions = exits.map((exit): Change => ({ kind: "insert-at-exit", exit, call: unmap }));
  return [
    ...suggestion(`add ${quoteCall(unmap)} before ${where}`, rewriter, additions),
    ...scopeSuggestion(fault.mapping, pairing, context),
  ];
}

function scopeSuggestion(mapping: MappingInfo, pairing: Pairing, context: FaultContext): Suggestion[] {
  if (!fitsScope(pairing, context.report)) return [];
  const unmaps = pairing.unmaps.map(({ site }) => site);
  return suggestion(`declare ${addressName(mapping)} with \`using\``, context.rewriter, [
    { kind: "unmap-by-scope", map: pairing.map.site, unmaps },
  ]);
}

/** Whether the end of the scope would be the only unmap, and in the right order. */
function fitsScope({ map, kind, unmaps }: Pairing, report: FunctionReport): boolean {
  if (report.affectsCaller) return false;
  let depth = 0;
  for (const call of writtenCallsOf(report.fn)) {
    if (call.site.start < map.site.end || unmaps.includes(call)) continue;
    const effect = effectOf(call, "map") ?? effectOf(call, "unmap");
    if (effect && areRelated(effect.mapping, kind)) depth += effect.kind === "map" ? 1 : -1;
    if (depth < 0 || reachesMappings(call)) return false;
  }
  return true;
}
