import { isSameSite, textOf } from "../src/ir/source.js";
import { isDispose } from "./shared/calls.js";
import { type FaultOf, defineFaultRule } from "./shared/define.js";
import { history, mapped, unmapped } from "./shared/notes.js";
import { addressName, functionName, inHelper, isNamedIn, lineName, quote } from "./shared/wording.js";

type Stale = FaultOf<"stale">;

const WORDS = {
  use: { passive: "used", active: "uses", deed: "uses it" },
  return: { passive: "returned", active: "returns", deed: "returns it" },
  unmap: { passive: "unmapped again", active: "unmaps", deed: "unmaps it again" },
};

export const noUseAfterUnmap = defineFaultRule({
  name: "no-use-after-unmap",
  description: "Disallow using an address after its unmap",
  kind: "stale",
  explain(fault) {
    const { mapping, how, trace } = fault;
    return {
      message: `${deedOf(fault)}${inHelper(trace)} after ${unmapOf(fault)}`,
      label: "the page is no longer mapped here",
      notes: history(fault, [mapped(mapping), unmapped(mapping)], WORDS[how].deed),
      reason:
        how === "unmap"
          ? "the second unmap releases whichever mapping holds the slot by then"
          : "the slot may show another page by now; on 64-bit kernels the address goes on working",
      help: helpFor(fault),
    };
  },
});

/** The code may reach the page through another variable than the one that the map call filled. */
function deedOf({ mapping, how, trace: [{ site }] }: Stale): string {
  const { passive, active } = WORDS[how];
  return isNamedIn(textOf(site), mapping)
    ? `${addressName(mapping)} is ${passive}`
    : `${quote(site)} ${active} an address derived from ${addressName(mapping)}`;
}

function unmapOf({ mapping: { release }, trace }: Stale): string {
  if (!release) return "its unmap";
  const line = lineName(release[0].site, trace[0].site);
  if (isDispose(release[0].call)) return `it was disposed of (${line})`;
  return release[1] ? `${functionName(release[1].fn)} unmapped it on ${line}` : `its unmap on ${line}`;
}

function helpFor({ mapping: { release }, how, trace: [{ site, call }] }: Stale): string {
  if (how === "return") return "return a copy of the bytes, or leave the page mapped for the caller to unmap";
  if (!release) return "map the page again first";
  const line = lineName(release[0].site, site);
  if (how === "unmap") {
    if (isDispose(call)) return `remove the unmap on ${line}: \`using\` unmaps at the end of the scope`;
    if (isSameSite(release[0].site, site)) return "unmap only once for each time that the page is mapped";
    return `skip this unmap on the path through ${line}, or remove the one there`;
  }
  if (isDispose(release[0].call))
    return "move this use into the scope of the mapping, or copy the bytes out there";
  return release[1]
    ? `copy the bytes out before ${functionName(release[1].fn)} unmaps the page, or map it again here`
    : `move the unmap on ${line} after this use, or copy the bytes out before it`;
}
