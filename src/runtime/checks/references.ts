import { checkInteger } from "../base/arguments.js";
import { hex } from "../base/format.js";
import { KernelError } from "../base/kernel-error.js";
import { __GFP_NOFAIL, checkGfp, maySleep } from "../memory/gfp.js";
import type { Allocation } from "../memory/page.js";
import { MAX_PAGE_ORDER } from "../memory/zone.js";
import { originRows } from "../report/history.js";
import type { Call } from "./call.js";
import { isMadeToFail } from "./disturb.js";
import { report } from "./report.js";
import { checkMaySleep } from "./sleeping.js";

const OTHER_TASK = ": wait for that task first, or let it take its own with get_page()";

/** Makes an allocation with its first reference. Null when out of memory. */
export function allocate(call: Call, gfp: number, order: number): Allocation | null {
  checkGfp(call.name, gfp);
  checkInteger(call.name, "order", order, 0, MAX_PAGE_ORDER);
  if (maySleep(gfp)) checkMaySleep(call);
  if (!(gfp & __GFP_NOFAIL) && isMadeToFail(call, "allocation")) return null;
  return call.kernel.memory.allocate(gfp, order, call.keep());
}

export function checkAllocated(call: Call, allocation: Allocation): void {
  if (allocation.references === 0)
    throw new KernelError(`${call.name}: frame ${hex(allocation.pfn)} is not allocated`);
}

export function addReference(call: Call, allocation: Allocation): void {
  checkAllocated(call, allocation);
  allocation.references++;
}

/** The last reference frees the allocation, which is a violation while it is mapped. */
export function dropReference(call: Call, allocation: Allocation): void {
  checkAllocated(call, allocation);
  if (--allocation.references > 0) return;
  call.kernel.memory.free(allocation, call.keep());
  if (allocation.liveMappings === 0) return;
  const mappings = call.kernel
    .liveMappings()
    .filter(({ pages }) => pages.some((page) => page.allocation === allocation));
  for (const mapping of mappings) mapping.isExcused = true;
  const mapping = mappings.at(-1)!;
  const isOwn = mapping.context.task === call.task;
  report(call, {
    rule: "require-unmap",
    summary: `${call.name}() frees frame ${hex(allocation.pfn)} while ${mapping.context.name} has it mapped at ${mapping.label}`,
    help: `call ${mapping.unmapFunction}() before the last reference is dropped${isOwn ? "" : OTHER_TASK}`,
    mapping,
    history: originRows("allocated", allocation.allocatedBy),
  });
}
