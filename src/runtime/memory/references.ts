import { checkInteger } from "../arguments.js";
import type { Call } from "../call.js";
import { hex } from "../format.js";
import { report } from "../report/report.js";
import { checkMaySleep } from "../report/sleeping.js";
import { checkGfp, maySleep } from "./gfp.js";
import type { Allocation } from "./page.js";
import { MAX_PAGE_ORDER } from "./zone.js";

/** Makes an allocation with its first reference. Null when out of memory. */
export function allocate(call: Call, gfp: number, order: number): Allocation | null {
  checkGfp(call.name, gfp);
  checkInteger(call.name, "order", order, 0, MAX_PAGE_ORDER);
  if (maySleep(gfp)) checkMaySleep(call);
  return call.kernel.memory.allocate(gfp, order);
}

export function checkAllocated(call: Call, allocation: Allocation): void {
  if (allocation.references === 0)
    throw new Error(`${call.name}: frame ${hex(allocation.pfn)} is not allocated`);
}

export function addReference(call: Call, allocation: Allocation): void {
  checkAllocated(call, allocation);
  allocation.references++;
}

/** The last reference frees the allocation, which is a violation while it is mapped. */
export function dropReference(call: Call, allocation: Allocation): void {
  checkAllocated(call, allocation);
  if (--allocation.references > 0) return;
  const { memory, globals, scheduler } = call.kernel;
  memory.free(allocation);
  if (allocation.liveMappings === 0) return;
  const live = [...globals.live, ...[...scheduler.tasks].flatMap(({ locals }) => locals)];
  const mappings = live.filter(({ pages }) => pages.some((page) => page.allocation === allocation));
  for (const mapping of mappings) mapping.isExcused = true;
  const mapping = mappings.at(-1)!;
  report(call, {
    rule: "require-unmap",
    summary: `${call.name}() frees frame ${hex(allocation.pfn)} while ${mapping.context.name} has it mapped at ${mapping.label}`,
    help: `call ${mapping.unmapFunction}() before the last reference is dropped`,
    mapping,
  });
}
