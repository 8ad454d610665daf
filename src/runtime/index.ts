export { type ExploreOptions, ScheduleFailure, explore } from "./explore.js";
export type { Layout } from "./layout.js";
export { type Machine, createMachine } from "./machine.js";
export type { MachineOptions } from "./options.js";
export type { Preset } from "./presets.js";
export type { SourcePosition } from "./report/site.js";
export { HighmemViolation, type ViolationRule } from "./report/violation.js";
export type { Stats } from "./stats.js";

export type { Bytes } from "./mapping/access.js";
export type { Address } from "./mapping/address.js";
export type { Folio, Page } from "./memory/page.js";
export type { UserAddress } from "./memory/user.js";
export { PAGE_SHIFT, PAGE_SIZE } from "./units.js";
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
  __GFP_ZERO,
} from "./memory/gfp.js";

// These modules hold public functions only; test/runtime/exports.test.ts pins the list.
export * from "./calls/bytes.js";
export * from "./calls/clear-user.js";
export * from "./calls/folio-copy.js";
export * from "./calls/folio-tail.js";
export * from "./calls/folio-zero.js";
export * from "./calls/kmap-local.js";
export * from "./calls/kmap.js";
export * from "./calls/page-address.js";
export * from "./calls/page-helpers.js";
export * from "./calls/pages.js";
export * from "./calls/task-state.js";
export * from "./calls/tasks.js";
export * from "./calls/user-copy.js";
export * from "./calls/vmap.js";
