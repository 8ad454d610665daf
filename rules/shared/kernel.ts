/** What the kernel's wrappers and configurations add to a finding in C. */
import { HIGHMEM_ARCHITECTURES, PAGE_TABLE_MAP, PARTNERS } from "../../src/api/kernel.js";
import type { Fault, MappingInfo, Step } from "../../src/engine/report.js";
import { textOf } from "../../src/ir/source.js";
import type { Note } from "../rule.js";
import { isC } from "./wording.js";

/** The words by which a wrapper's name differs from its partner's. */
const OPPOSITES = { kmap: "kunmap", map: "unmap", get: "put", open: "close", begin: "end" };

/** The name in the source, which for a macro is not that of the function called. */
export function writtenName({ site, call }: Step): string {
  return /^\w+(?=\s*\()/.exec(textOf(site))?.[0] ?? call?.callee.name ?? "";
}

/** The function that undoes the outermost wrapper that has one: a known one, or its opposite in the same file. */
export function partnerOf({ origin }: MappingInfo): string | undefined {
  if (!isC(origin[0].site)) return undefined;
  for (const [depth, step] of origin.entries()) {
    const name = writtenName(step);
    const known = PARTNERS.find(([wrappers]) => wrappers.test(name))?.[1];
    if (known) return known;
    const inner = origin[depth + 1];
    if (!inner && name === step.call?.callee.name) break;
    const texts = [step.site.file.text, inner?.site.file.text ?? ""];
    const found = Object.entries(OPPOSITES)
      .map(([word, opposite]) => name.replace(new RegExp(`(?<=^|_)${word}(?=_|$)`), opposite))
      .find(
        (other) => other !== name && texts.some((text) => new RegExp(String.raw`\b${other}\s*\(`).test(text)),
      );
    if (found) return found;
  }
  return undefined;
}

/** Says so if the fault shows only in some kernels, or in none. */
export function configurationNotes(fault: Fault): Note[] {
  const mapping = fault.kind === "nesting" ? undefined : fault.mapping;
  if (!mapping || !isC(mapping.origin[0].site)) return [];
  const { origin } = mapping;
  const { site } = origin[0];
  const architecture = /[\\/]arch[\\/](\w+)[\\/]/.exec(site.file.path)?.[1];
  const isPageTable = origin.some((step) => PAGE_TABLE_MAP.test(writtenName(step)));
  const option = isPageTable ? "CONFIG_HIGHPTE" : "CONFIG_HIGHMEM";
  const isLacking = architecture !== undefined && !HIGHMEM_ARCHITECTURES[option].includes(architecture);
  if (isPageTable) {
    const where = isLacking ? `, which ${architecture} does not have` : "";
    return [{ site, message: `a page table is mapped only under \`${option}\`${where}` }];
  }
  // A leak or a sleep under an atomic mapping does its harm on any machine.
  const needsHighmem = fault.kind !== "leak" && fault.kind !== "sleep" && mapping.kind !== "vmap";
  return isLacking && needsHighmem
    ? [{ site, message: `this cannot show on ${architecture}, which has no \`${option}\`` }]
    : [];
}
