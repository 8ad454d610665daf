import { hex } from "../base/format.js";
import { PAGE_SIZE } from "../base/units.js";
import type { Mapping, MappingKind } from "../mapping/mapping.js";
import type { Pointer } from "../mapping/pointer.js";
import { Folio, Page } from "../memory/page.js";
import { originRows } from "../report/history.js";
import type { Fault } from "../report/violation.js";
import type { Call } from "./call.js";
import { checkSameMachine } from "./check-page.js";
import { helpWithStack } from "./parallel.js";
import { report, reportStray, takeStray } from "./report.js";
import { checkAddress, validityFault } from "./validity.js";

/** Ends a live mapping on behalf of an unmap call. */
export function release(call: Call, mapping: Mapping): void {
  call.kernel.space.release(mapping, call.keep());
}

/** Checks and carries out an unmap by address. After a mistake, it ends the mapping that was evidently meant. */
export function unmapAddress(call: Call, kind: MappingKind, address: unknown): void {
  if (address instanceof Page || address instanceof Folio) return reportPageForAddress(call, address);
  checkAddress(call, address);
  const { mapping } = address;
  if (mapping.kind === "direct") {
    const pfn = mapping.page.pfn + Math.floor(address.offset / PAGE_SIZE);
    const meant = newestHeld(call, (page) => page.pfn === pfn);
    return reportMismatch(call, `is given ${hex(address.value)}, which no map call returned`, meant);
  }
  if (mapping.wasReclaimedFrom(call)) return;
  const holder = mapping.holder ?? mapping;
  const invalid = validityFault(call, mapping, "unmaps");
  if (invalid) return report(call, invalid, () => call.kernel.space.reclaim(holder));
  const problem = describeMismatch(kind, address);
  if (problem) return reportMismatch(call, problem, holder);
  // Reported before the release, so that the report's stack still shows the mapping.
  const fault = (mapping.isLocal ? orderFault(call, mapping) : undefined) ?? takeStray(call, mapping);
  if (fault) report(call, fault, () => release(call, holder));
  else release(call, holder);
  reportStray(call);
}

/** Checks and carries out a `kunmap`, which names its mapping by the page. */
export function unmapPage(call: Call, page: Page): void {
  const mapping = call.kernel.space.globals.kmapOf(page.pfn, call.task);
  if (mapping) return release(call, mapping);
  const otherKind = newestHeld(call, (held) => held === page);
  if (otherKind) return reportMismatch(call, `cannot end a mapping from ${otherKind.mappedBy}()`, otherKind);

  const lastKmap = call.kernel.space.globals.lastKmapOf(page);
  if (lastKmap?.wasReclaimedFrom(call)) return;
  const held = call.task.mappings().filter(({ kind }) => kind === "kmap");
  // With a newer kmap still live, a second kunmap of this page was more likely meant for that one.
  if (lastKmap?.state === "unmapped" && !held.some(({ serial }) => serial > lastKmap.serial)) {
    return report(call, validityFault(call, lastKmap, "unmaps")!);
  }
  for (const candidate of held) candidate.isExcused = true;
  report(call, {
    rule: "no-mismatched-unmap",
    summary: `${call.name}() is given frame ${hex(page.pfn)}, which kmap() has not mapped`,
    help: "pass the page that was given to kmap()",
    mapping: held.at(-1),
  });
}

/** Reports a wrong unmap function or argument, and ends the mapping that it was meant for. */
export function reportMismatch(call: Call, problem: string, meant: Mapping | undefined): void {
  const argument = meant?.kind === "kmap" ? "the page" : "the address that the map call returned";
  const help = meant
    ? `call ${meant.unmapFunction}() with ${argument}`
    : "unmap only what a map call returned";
  const fault: Fault = {
    rule: "no-mismatched-unmap",
    summary: `${call.name}() ${problem}`,
    help,
    mapping: meant,
  };
  report(call, fault, () => meant && release(call, meant));
}

function reportPageForAddress(call: Call, given: Page | Folio): void {
  checkSameMachine(call, given.allocation, "addr");
  const isPage = given instanceof Page;
  const meant = newestHeld(call, (page) => (isPage ? page === given : page.allocation === given.allocation));
  reportMismatch(call, `is given a ${isPage ? "page" : "folio"} instead of an address`, meant);
}

/** The caller's newest mapping of a matching page, for choice a local one. */
function newestHeld({ context, kernel, task }: Call, matches: (page: Page) => boolean): Mapping | undefined {
  const candidates = [...kernel.space.globals.live, ...task.locals];
  return candidates.findLast((mapping) => mapping.context === context && mapping.pages.some(matches));
}

function describeMismatch(kind: MappingKind, { mapping, offset, value }: Pointer): string | undefined {
  if (mapping.kind !== kind) return `cannot end a mapping from ${mapping.mappedBy}()`;
  if (offset < 0 || offset >= mapping.size) {
    return `is given ${hex(value)}, which is outside the mapping at ${mapping.label}`;
  }
  const isUnaligned = kind === "vmap" && offset % PAGE_SIZE !== 0;
  return isUnaligned ? `is given ${hex(value)}, which is not page-aligned` : undefined;
}

/** What is wrong with ending this local mapping now, if later ones are live. */
export function orderFault(call: Call, mapping: Mapping): Fault | undefined {
  const { locals } = call.task;
  if (locals.at(-1) === mapping) return undefined;
  const overtaken = locals.slice(locals.indexOf(mapping) + 1).filter(({ isExcused }) => !isExcused);
  const newest = overtaken.at(-1);
  if (!newest) return undefined;
  for (const later of overtaken) later.isExcused = true;
  return {
    rule: "unmap-order",
    summary: `${call.name}() unmaps ${mapping.label} before ${newest.label}, which was mapped after it`,
    help: helpWithStack(
      call,
      mapping,
      "local mappings form a stack, so first unmap the newer one, on every path",
    ),
    mapping,
    history: originRows("newer", newest.origin),
  };
}
