import { PAGE_SIZE } from "../src/api/effects.js";
import { lastStep, type MappingInfo } from "../src/engine/report.js";
import { textOf } from "../src/ir/source.js";
import type { Suggestion } from "./rule.js";
import { apiOf, directCall, effectOf, unmapArgument } from "./shared/calls.js";
import { type FaultContext, type FaultOf, defineFaultRule, suggestion } from "./shared/define.js";
import { partnerOf } from "./shared/kernel.js";
import { history, mapped } from "./shared/notes.js";
import { argumentText, quoteCall, unmapCall, unmapFunction } from "./shared/unmap-call.js";
import { addressName, calleeName, inHelper, lineName, plural, quote } from "./shared/wording.js";

type Mismatch = FaultOf<"mismatch">;

const REASONS: Record<Mismatch["how"], string> = {
  "wrong-function": "each kind of mapping has its own unmap, and another one undoes the wrong things",
  "page-for-address": "this unmap finds its mapping by address, so the real one stays live",
  "address-for-page":
    "`kunmap` finds its mapping by page, and would take the mapped bytes for a page descriptor",
  "holder-for-address": "the unmap ignores an address that is not a mapping, so the real one stays live",
  "off-page": "the unmap rounds down to a page, so an address outside it names the slot next door",
  "other-argument": "the mapping stays live, and another may be released under its user",
  "never-mapped": "an unmap without a map can release a mapping that other code still uses",
};

export const noMismatchedUnmap = defineFaultRule({
  name: "no-mismatched-unmap",
  description: "Require an unmap to match its map, in function and in argument",
  kind: "mismatch",
  explain: (fault) => ({
    message: messageFor(fault),
    label: fault.mapping ? "this does not undo the mapping" : "nothing is mapped there",
    notes: history(fault, fault.mapping ? [mapped(fault.mapping)] : [], "unmaps it"),
    reason: REASONS[fault.how],
    help: helpFor(fault),
  }),
  suggest,
});

function messageFor({ how, mapping, offset, trace }: Mismatch): string {
  const step = lastStep(trace);
  const unmap = calleeName(step) + inHelper(trace);
  const argument = unmapArgument(step.call);
  const given = argument ? quote(argument) : "its argument";
  if (!mapping)
    return `${unmap} is given ${given}, which ${trace[1] ? "is not a mapping" : "is not mapped here"}`;
  const address = addressName(mapping);
  const line = lineName(mapping.origin[0].site, trace[0].site);
  switch (how) {
    case "wrong-function":
      if (!mapping.name && !mapping.origin[1]) return `${address} on ${line} is unmapped with ${unmap}`;
      return `${address} was mapped with ${calleeName(lastStep(mapping.origin))} on ${line}, but is unmapped with ${unmap}`;
    case "page-for-address":
      return `${unmap} takes an address, but ${given} is the page that was mapped on ${line}`;
    case "address-for-page":
      return `${unmap} takes a page, but ${given} is the address that was mapped on ${line}`;
    case "holder-for-address":
      return `${unmap} is given ${given}, which is where ${address} is kept, not the address itself`;
    case "off-page":
      return `${unmap} is given ${given}, which ${offset === undefined ? "can point" : "points"} ${distanceOf(offset)} the page mapped on ${line}`;
    default:
      return given === whatWasMapped(mapping)
        ? `${unmap} is given ${given}, which has changed since it was mapped on ${line}`
        : `${unmap} is given ${given}, but what was mapped on ${line} is ${whatWasMapped(mapping)}`;
  }
}

function distanceOf(offset: number | undefined): string {
  if (offset === undefined) return "outside";
  if (offset < 0) return `${plural(-offset, "byte")} before`;
  return offset === PAGE_SIZE
    ? "just past the end of"
    : `${plural(offset - PAGE_SIZE, "byte")} past the end of`;
}

function whatWasMapped(mapping: MappingInfo): string {
  const operand = unmapCall(mapping)?.arguments[0];
  return operand ? quote(argumentText(operand)) : "another page";
}

function helpFor({ how, mapping, trace }: Mismatch): string {
  if (!mapping) return "unmap only on the paths that map, and pass what the map call gave or took";
  const here = trace[0].site;
  const { site, call } = lastStep(trace);
  const partner = partnerOf(mapping);
  if (partner && how === "wrong-function") return `call ${quote(partner)} instead`;
  const where = trace[1] ? ` on ${lineName(site, here)}` : "";
  if (how === "off-page")
    return `keep the address that the map call gave in a variable of its own, and unmap that${where}`;
  // The names at the map call mean nothing in another function.
  const right = lastStep(trace).fn === mapping.origin[0].fn && !partner ? unmapCall(mapping) : undefined;
  const takesMore = (call?.arguments.length ?? 1) > 1 && how !== "wrong-function";
  if (right && !takesMore) return `call ${quoteCall(right)} instead`;
  const operand = mapping.kind === "kmap" ? "the page that was mapped" : "the address that the map call gave";
  return how === "wrong-function"
    ? `call ${quote(unmapFunction(mapping))} instead${where}, with ${operand}`
    : `pass ${operand}${where}`;
}

function suggest({ how, mapping, trace }: Mismatch, { rewriter }: FaultContext): Suggestion[] {
  const call = directCall(trace);
  const given = unmapArgument(call);
  // The calls with more arguments also drop a reference, which a plain unmap would not.
  if (!mapping || !call || !given || partnerOf(mapping) || call.argumentSites.length > 1) return [];
  const name = unmapFunction(mapping);
  const bothTakeAddresses = mapping.kind !== "kmap" && effectOf(call, "unmap")?.mapping !== "kmap";
  if (how === "wrong-function" && bothTakeAddresses) {
    return suggestion(`call ${quote(name)} instead`, rewriter, [{ kind: "replace", call, name }]);
  }
  const right = unmapCall(mapping);
  const isSameCall =
    apiOf(call)?.name === name && right?.arguments.map(argumentText).join() === textOf(given);
  if (!right || isSameCall) return [];
  return suggestion(`call ${quoteCall(right)} instead`, rewriter, [{ kind: "replace", call, ...right }]);
}
