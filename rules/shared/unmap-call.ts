/** The call that unmaps a mapping, for an edit and in words. */
import type { MappingKind } from "../../src/api/effects.js";
import { KMAP_API } from "../../src/api/table.js";
import { lastStep, type MappingInfo } from "../../src/engine/report.js";
import type { Argument, NewCall } from "../../src/ir/rewriter.js";
import { textOf } from "../../src/ir/source.js";
import { apiOf, directCall } from "./calls.js";
import { partnerOf, writtenName } from "./kernel.js";
import { addressName, isC, quote } from "./wording.js";

export const UNMAP_FUNCTIONS: Readonly<Record<MappingKind, string>> = {
  local: "kunmap_local",
  atomic: "kunmap_atomic",
  kmap: "kunmap",
  vmap: "vunmap",
};

export function unmapFunction({ kind, origin }: MappingInfo): string {
  const isPoolCall = apiOf(lastStep(origin).call)?.name.startsWith("kmap_high");
  return isPoolCall ? "kunmap_high" : UNMAP_FUNCTIONS[kind];
}

/** Undefined if the function has no name for what the unmap takes. */
export function unmapCall(mapping: MappingInfo): NewCall | undefined {
  const argument = unmapOperand(mapping);
  return argument && { name: unmapFunction(mapping), arguments: [argument] };
}

function unmapOperand({ kind, name, origin }: MappingInfo): Argument | undefined {
  if (kind !== "kmap") return name ? { kind: "address", name, mappedAt: origin[0].site } : undefined;
  const page = directCall(origin)?.argumentSites[0];
  return page && { kind: "copy", site: page };
}

export function argumentText(argument: Argument): string {
  if (argument.kind === "copy") return textOf(argument.site);
  return argument.kind === "text" ? argument.text : argument.name;
}

export function quoteCall(call: NewCall): string {
  return quote(`${call.name}(${call.arguments.map(argumentText).join(", ")})`);
}

/** A wrapper has its own way to unmap, which the user should keep to. */
export function isMappedByApi({ origin }: MappingInfo): boolean {
  const name = apiOf(directCall(origin))?.name ?? "";
  return KMAP_API.has(name) && (!isC(origin[0].site) || writtenName(origin[0]) === name);
}

/** "call `kunmap_local(addr)`", or "unmap `addr`" where the call is not known. */
export function unmapAdvice(mapping: MappingInfo): string {
  const call = isMappedByApi(mapping) ? unmapCall(mapping) : undefined;
  if (call) return `call ${quoteCall(call)}`;
  const partner = partnerOf(mapping);
  return partner ? `call ${quote(partner)}` : `unmap ${addressName(mapping)}`;
}
