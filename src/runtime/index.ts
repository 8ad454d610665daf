export type { SourcePosition } from "./base/site.js";
export { PAGE_SHIFT, PAGE_SIZE } from "./base/units.js";
export type { Address, Bytes } from "./calls/address.js";
export type { Layout } from "./config/layout.js";
export type { MachineOptions } from "./config/options.js";
export type { Preset } from "./config/presets.js";
export type { Stats } from "./config/stats.js";
export { explore } from "./explore/explore.js";
export { ScheduleFailure } from "./explore/failure.js";
export type { ExploreOptions } from "./explore/options.js";
export { type Machine, createMachine } from "./machine/machine.js";
export type { Folio, Page } from "./memory/page.js";
export type { UserAddress } from "./memory/user.js";
export type { Trace } from "./report/trace.js";
export { HighmemViolation, type ViolationRule } from "./report/violation.js";
export type { Completion, Mutex, Spinlock } from "./tasks/primitives.js";
export {
  GFP_ATOMIC,
  GFP_DMA,
  GFP_DMA32,
  GFP_HIGHUSER,
  GFP_HIGHUSER_MOVABLE,
  GFP_KERNEL,
  GFP_NOFS,
  GFP_NOIO,
  GFP_NOWAIT,
  GFP_USER,
  __GFP_HIGHMEM,
  __GFP_MOVABLE,
  __GFP_NOFAIL,
  __GFP_ZERO,
} from "./memory/gfp.js";

// These modules hold public functions only; test/runtime/exports.test.ts pins the list.
export * from "./calls/bytes.js";
export * from "./calls/clear-user.js";
export * from "./calls/completion.js";
export * from "./calls/folio-copy.js";
export * from "./calls/folio-tail.js";
export * from "./calls/folio-zero.js";
export * from "./calls/hotplug.js";
export * from "./calls/kmap-local.js";
export * from "./calls/kmap.js";
export * from "./calls/mutex.js";
export * from "./calls/page-address.js";
export * from "./calls/page-helpers.js";
export * from "./calls/pages.js";
export * from "./calls/spinlock.js";
export * from "./calls/task-state.js";
export * from "./calls/tasks.js";
export * from "./calls/user-copy.js";
export * from "./calls/vmap.js";
