import { lastStep } from "../src/engine/report.js";
import { apiOf } from "./shared/calls.js";
import { defineFaultRule } from "./shared/define.js";
import { history, mapped } from "./shared/notes.js";
import { addressName, inHelper, isC, lineName, quote } from "./shared/wording.js";

export const noHighmemPageAddress = defineFaultRule({
  name: "no-highmem-page-address",
  description: "Disallow `page_address` on a highmem page that is not mapped",
  kind: "highmem-address",
  explain(fault) {
    const { allocation, mapping, trace } = fault;
    const { site, call } = lastStep(trace);
    const isFolio = apiOf(call)?.name === "folio_address";
    const line = allocation ? ` on ${lineName(allocation, trace[0].site)}` : "";
    const allocated = allocation ? [{ site: allocation, message: "these flags allow high memory" }] : [];
    return {
      message:
        `${quote(site)}${inHelper(trace)} may give ${isC(site) ? "NULL" : "null"}: ` +
        (mapping
          ? `it does not know of the local mapping from ${lineName(mapping.origin[0].site, trace[0].site)}`
          : `the ${isFolio ? "folio" : "page"} was allocated as highmem${line} and is not mapped`),
      label: "a highmem page has no permanent address",
      notes: history(fault, [mapping ? mapped(mapping) : allocated], "asks for its address"),
      reason:
        "only lowmem is always mapped; on 64-bit kernels every page is lowmem, which hides this mistake",
      help: mapping
        ? `use ${addressName(mapping)}, which the map call gave`
        : `map it with ${isFolio ? "`kmap_local_folio`" : "`kmap_local_page`"} and \`kunmap_local\`, or allocate it with \`GFP_KERNEL\``,
    };
  },
});
