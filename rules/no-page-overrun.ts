import { PAGE_SIZE } from "../src/api/effects.js";
import { lastStep } from "../src/engine/report.js";
import { effectOf } from "./shared/calls.js";
import { type FaultOf, defineFaultRule } from "./shared/define.js";
import { history, mapped } from "./shared/notes.js";
import { addressName, inHelper, plural, quote } from "./shared/wording.js";

type Overrun = FaultOf<"overrun">;

export const noPageOverrun = defineFaultRule({
  name: "no-page-overrun",
  description: "Disallow access outside the mapped page",
  kind: "overrun",
  explain: (fault) => ({
    message: messageFor(fault),
    label: fault.how === "folio-sized" ? "this can cover more than one page" : "this leaves the page",
    notes: history(fault, [mapped(fault.mapping, "here, one page only")], "accesses it"),
    reason:
      "a mapping covers one page, and next to it lies another mapping or a hole; 64-bit kernels hide this",
    help: helpFor(fault),
  }),
});

function messageFor({ mapping, how, offset, length, trace }: Overrun): string {
  const helper = lastStep(mapping.origin).call;
  const address =
    helper && effectOf(helper, "page-helper") ? quote(helper.callee.name) : addressName(mapping);
  if (how === "folio-sized")
    return `${address} maps one page, but the access${inHelper(trace)} is sized by the whole folio`;
  const size = length === undefined ? "" : ` of ${plural(length, "byte")}`;
  const start = offset === undefined ? "" : ` at offset ${offset}`;
  const fault = how === "before-start" ? "starts before" : "runs past the end of";
  return `an access${size}${start}${inHelper(trace)} ${fault} the ${PAGE_SIZE}-byte page that ${address} maps`;
}

function helpFor({ mapping, how, offset, trace }: Overrun): string {
  if (how === "before-start") return "keep the offset at 0 or above, or map the page before this one";
  const operation = effectOf(lastStep(trace).call, "access")?.operation;
  if (how === "folio-sized" || effectOf(lastStep(mapping.origin).call, "map")?.source === "folio") {
    const loop = "map and access one page at a time";
    if (operation === "copy") return `use \`memcpy_to_folio\` or \`memcpy_from_folio\`, or ${loop}`;
    return operation === "fill" ? `${loop}; to write zeroes, use \`folio_zero_range\`` : loop;
  }
  return offset !== undefined && offset < PAGE_SIZE
    ? `access at most ${plural(PAGE_SIZE - offset, "byte")} here, and map the next page for the rest`
    : "keep the offset and length within `PAGE_SIZE`, and map the next page for the rest";
}
