/** What each function of the kmap API does. Everything static reads it from here. */
import { type ApiFunction, type Effect, PAGE_SIZE } from "./effects.js";

export type Row = readonly [names: string, effect: Effect, sleeps?: ApiFunction["sleeps"]];

/** Each row gives one behaviour to a list of names, separated by white space. */
export function tableOf(rows: readonly Row[]): ReadonlyMap<string, ApiFunction> {
  return new Map(
    rows.flatMap(([names, effect, sleeps]) =>
      names
        .trim()
        .split(/\s+/)
        .map((name): [string, ApiFunction] => [name, { kind: "api", name, effect, sleeps }]),
    ),
  );
}

const LENGTH_THIRD = { argument: 2 };

/** Where one of these is false, all of a folio is mapped along with any part of it. */
export const FOLIO_HIGHMEM_TESTS = ["folio_test_highmem", "folio_test_partial_kmap"];

/** The calls that the runtime and the kernel share. */
export const KMAP_API = tableOf([
  ["kmap_local_page kmap_local_page_prot kmap_local_pfn", { kind: "map", mapping: "local", source: "page" }],
  ["kmap_local_folio", { kind: "map", mapping: "local", source: "folio" }],
  ["kmap_atomic", { kind: "map", mapping: "atomic", source: "page", replacement: "kmap_local_page" }],
  ["kmap_atomic_prot kmap_atomic_pfn", { kind: "map", mapping: "atomic", source: "page" }],
  ["kmap", { kind: "map", mapping: "kmap", source: "page", replacement: "kmap_local_page" }, "blocks"],
  ["kmap_high", { kind: "map", mapping: "kmap", source: "page" }, "blocks"],
  ["kmap_high_get", { kind: "map", mapping: "kmap", source: "page", mayFail: true }],
  ["vmap", { kind: "map", mapping: "vmap", source: "other", mayFail: true }, "checks"],

  ["kunmap_local", { kind: "unmap", mapping: "local", argument: 0 }],
  ["folio_release_kmap unmap_and_put_page", { kind: "unmap", mapping: "local", argument: 1 }],
  ["kunmap_atomic", { kind: "unmap", mapping: "atomic", argument: 0 }],
  ["kunmap", { kind: "unmap", mapping: "kmap", argument: 0 }, "checks"],
  ["kunmap_high", { kind: "unmap", mapping: "kmap", argument: 0 }],
  ["vunmap", { kind: "unmap", mapping: "vmap", argument: 0 }, "checks"],
  ["folio_zero_tail", { kind: "remap", argument: 2 }],

  ["memcpy memmove", { kind: "access", pointers: [0, 1], length: LENGTH_THIRD, operation: "copy" }],
  ["memset", { kind: "access", pointers: [0], length: LENGTH_THIRD, operation: "fill" }],
  ["memcmp", { kind: "access", pointers: [0, 1], length: LENGTH_THIRD }],
  [
    "copy_to_user copy_from_user",
    { kind: "access", pointers: [0, 1], length: LENGTH_THIRD, operation: "user-copy" },
  ],
  ["clear_user_page", { kind: "access", pointers: [0], length: { bytes: PAGE_SIZE } }],
  ["clear_user_pages", { kind: "access", pointers: [0] }],

  ["memcpy_to_page memset_page", { kind: "page-helper", slots: 1, span: [1, 3] }],
  ["memcpy_from_page", { kind: "page-helper", slots: 1, span: [2, 3] }],
  ["memzero_page", { kind: "page-helper", slots: 1, span: [1, 2] }],
  [
    `memcpy_from_folio memcpy_to_folio
     memcpy_from_file_folio folio_fill_tail folio_zero_segments folio_zero_segment folio_zero_range
     zero_user_segments zero_user_segment zero_user clear_highpage clear_highpage_kasan_tagged
     clear_user_highpage clear_user_highpages`,
    { kind: "page-helper", slots: 1 },
  ],
  [
    "memcpy_page memcpy_folio copy_highpage copy_user_highpage copy_mc_highpage copy_mc_user_highpage",
    { kind: "page-helper", slots: 2 },
  ],

  ["preempt_disable", { kind: "preempt", change: 1 }],
  ["preempt_enable", { kind: "preempt", change: -1 }],
  ["pagefault_disable", { kind: "pagefault", change: 1 }],
  ["pagefault_enable", { kind: "pagefault", change: -1 }],
  ["smp_processor_id", { kind: "per-cpu" }],
  [
    `schedule cond_resched msleep cpu_down cpu_up mutex_lock mutex_lock_interruptible mutex_lock_killable
     guard_mutex wait_for_completion wait_for_completion_timeout`,
    { kind: "none" },
    "blocks",
  ],
  ["kthread_run schedule_work", { kind: "defer" }],
  ["raise_irq", { kind: "defer", isInterrupt: true }],

  ["alloc_page", { kind: "allocate", flags: 0, givesPage: true }],
  ["alloc_pages folio_alloc", { kind: "allocate", flags: 0, givesPage: true, order: 1 }],
  ["page_address folio_address", { kind: "page-address" }],
  ["folio_size", { kind: "folio-size" }],
  ["folio_nr_pages", { kind: "folio-pages" }],
  ["offset_in_page", { kind: "offset-in-page" }],
  ["folio_page page_folio", { kind: "pure", samePage: true }],
  [
    `PageHighMem folio_test_highmem folio_test_partial_kmap folio_test_large folio_order
     page_to_pfn pfn_to_page is_kmap_addr kmap_to_page`,
    { kind: "pure" },
  ],
  [
    `put_page get_page folio_put folio_get migrate_disable
     migrate_enable flush_dcache_page flush_dcache_folio`,
    { kind: "none" },
  ],
  [
    `mutex_trylock mutex_unlock mutex_is_locked spin_trylock spin_is_locked complete complete_all
     reinit_completion completion_done try_wait_for_completion`,
    { kind: "none" },
  ],
  // A spinlock turns preemption off. Saying so gives false alarms in C, where drivers call `sg_miter_next`
  // under one, with a flag that keeps it from sleeping. `RUNTIME_LOCKS` says it for TypeScript.
  [
    "spin_lock spin_unlock spin_lock_irq spin_unlock_irq spin_lock_irqsave spin_unlock_irqrestore",
    { kind: "none" },
  ],
  ["guard_preempt guard_pagefault guard_migrate guard_spinlock guard_spinlock_irqsave", { kind: "none" }],
]);
