import { lastStep } from "../src/engine/report.js";
import { apiOf } from "./shared/calls.js";
import { defineFaultRule } from "./shared/define.js";
import { history } from "./shared/notes.js";
import { inHelper, isC, lineName, quote } from "./shared/wording.js";

export const noHighmemPageAddress = defineFaultRule({
  name: "no-highmem-page-address",
  description: "Disallow `page_address` on a highmem page that is not mapped",
  kind: "highmem-address",
  explain(fault) {
    const { allocation, trail } = fault;
    const { site, call } = lastStep(trail);
    const isFolio = apiOf(call)?.name === "folio_address";
    const line = allocation ? ` on ${lineName(allocation, trail[0].site)}` : "";
    const allocated = allocation ? [{ site: allocation, message: "these flags allow high memory" }] : [];
    return {
      message:
        `${quote(site)}${inHelper(trail)} may give ${isC(site) ? "NULL" : "null"}: ` +
        `the ${isFolio ? "folio" : "page"} was allocated as highmem${line} and is not mapped`,
      label: "a highmem page has no permanent address",
      notes: history(fault, [allocated], "asks for its address"),
      reason:
        "only lowmem is always mapped; on 64-bit kernels every page is lowmem, which hides this mistake",
      help: `map it with ${isFolio ? "`kmap_local_folio`" : "`kmap_local_page`"} and \`kunmap_local\`, or allocate it with \`GFP_KERNEL\``,
    };
  },
});
