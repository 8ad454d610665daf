import type { Call } from "../call.js";
import type { Mapping } from "./mapping.js";

/** Ends a live mapping on behalf of an unmap call. */
export function release(call: Call, mapping: Mapping): void {
  mapping.state = "unmapped";
  mapping.unmapCall = call;
  mapping.unmappedAt = call.site;
  tearDown(mapping);
}

/** Ends a mapping that no unmap call will: a helper's own, or one whose mistake has been reported. */
export function reclaim(mapping: Mapping): void {
  if (mapping.state !== "live") return;
  mapping.state = "reclaimed";
  tearDown(mapping);
}

function tearDown(mapping: Mapping): void {
  const { kernel } = mapping.run;
  const { task } = mapping.context;
  for (const page of mapping.pages) page.allocation.liveMappings--;
  if (!mapping.isLocal) kernel.globals.remove(mapping);
  else if (task.locals.at(-1) === mapping) task.locals.pop();
  else task.locals.splice(task.locals.indexOf(mapping), 1);
  if (mapping.hasLocalSlot) kernel.slots?.pop(task);
  if (mapping.poolSlot !== undefined) kernel.pool?.release(mapping.poolSlot);
  if (mapping.kind === "vmap") kernel.vmalloc?.unmap(mapping.base);
}
