/** The parts of the Linux kernel, outside the kmap API, that bear on a mapping. */
import { type ApiFunction, PAGE_SIZE } from "./effects.js";
import { type Row, tableOf } from "./table.js";

/** Every name that takes one word from each list. `-` stands for no word. */
function combined(...lists: string[]): string {
  const words = lists.map((list) => list.split(/\s+/).map((word) => (word === "-" ? "" : word)));
  return words.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail))).join(" ");
}

const SLEEPING: Row[] = [
  [
    `mutex_lock mutex_lock_nested mutex_lock_interruptible mutex_lock_interruptible_nested mutex_lock_killable
     mutex_lock_io rt_mutex_lock ww_mutex_lock dma_resv_lock down down_interruptible down_killable down_timeout
     down_read down_read_nested down_read_killable down_read_interruptible down_write down_write_nested
     down_write_killable percpu_down_read percpu_down_write mmap_read_lock mmap_read_lock_killable
     mmap_write_lock mmap_write_lock_killable inode_lock inode_lock_shared lock_page lock_page_killable
     folio_lock folio_lock_killable lock_buffer lock_sock rtnl_lock cpus_read_lock console_lock`,
    { kind: "none" },
    "blocks",
  ],
  [
    `wait_event wait_event_timeout wait_event_interruptible wait_event_interruptible_timeout wait_event_killable
     wait_event_killable_timeout wait_event_freezable wait_event_idle wait_for_completion
     wait_for_completion_timeout wait_for_completion_interruptible wait_for_completion_interruptible_timeout
     wait_for_completion_killable wait_for_completion_killable_timeout wait_for_completion_io wait_on_bit
     wait_on_bit_io wait_on_bit_lock wait_on_buffer wait_on_page_locked wait_on_page_writeback
     folio_wait_locked folio_wait_writeback dma_fence_wait dma_fence_wait_timeout synchronize_rcu
     synchronize_rcu_expedited synchronize_srcu synchronize_irq synchronize_net rcu_barrier flush_work
     flush_delayed_work flush_workqueue drain_workqueue destroy_workqueue cancel_work_sync
     cancel_delayed_work_sync kthread_stop kthread_flush_work`,
    { kind: "none" },
    "blocks",
  ],
  [
    `ssleep fsleep msleep_interruptible usleep_range usleep_range_state schedule_timeout
     schedule_timeout_interruptible schedule_timeout_uninterruptible schedule_timeout_killable
     schedule_timeout_idle io_schedule io_schedule_timeout yield`,
    { kind: "none" },
    "blocks",
  ],
  [
    `filp_open filp_close vfs_fsync vfs_fsync_range sb_bread __bread sync_dirty_buffer submit_bio_wait
     read_mapping_page read_mapping_folio read_cache_page read_cache_folio filemap_write_and_wait
     filemap_write_and_wait_range shmem_read_mapping_page request_firmware get_user_pages pin_user_pages
     vmalloc vzalloc vmalloc_user vmalloc_node vzalloc_node vmalloc_32 vmalloc_array vcalloc`,
    { kind: "none" },
    "blocks",
  ],
  [
    "kernel_read kernel_write __kernel_read __kernel_write vfs_read vfs_write",
    { kind: "access", pointers: [1], length: { argument: 2 } },
    "blocks",
  ],
  ["might_sleep might_resched", { kind: "none" }, "checks"],
];

const plainMemory = (flags: number): Row[1] => ({ kind: "allocate", flags, givesPage: false });
const zeroedMemory = (flags: number): Row[1] => ({
  kind: "allocate",
  flags,
  givesPage: false,
  isZeroed: true,
});
const pages = (flags: number): Row[1] => ({ kind: "allocate", flags, givesPage: true });

const ALLOCATORS: Row[] = [
  ["__get_free_page __get_free_pages get_zeroed_page kasprintf", plainMemory(0)],
  [
    `kmalloc kmalloc_node kvmalloc kvmalloc_node __vmalloc kmem_cache_alloc kstrdup mempool_alloc alloc_skb
     skb_clone skb_copy alloc_pages_exact dma_pool_alloc usb_alloc_urb kmalloc_track_caller
     kmalloc_node_track_caller kmem_cache_alloc_node kstrdup_const __alloc_skb pskb_copy`,
    plainMemory(1),
  ],
  ["kzalloc kzalloc_node kvzalloc kvzalloc_node kmem_cache_zalloc dma_pool_zalloc", zeroedMemory(1)],
  [
    `kmalloc_array kvmalloc_array krealloc kmemdup kmemdup_nul kstrndup devm_kmalloc kmalloc_array_node kvmemdup
     kmem_cache_alloc_lru __netdev_alloc_skb`,
    plainMemory(2),
  ],
  ["kcalloc kvcalloc kcalloc_node devm_kzalloc", zeroedMemory(2)],
  ["devm_kcalloc", zeroedMemory(3)],
  // The front end passes these their flags alone, with the default filled in.
  [combined("kmalloc kzalloc kvmalloc kvzalloc", "_obj _objs _flex"), plainMemory(0)],
  [
    "dma_alloc_coherent bio_alloc krealloc_array dma_alloc_attrs skb_copy_expand pskb_expand_head",
    plainMemory(3),
  ],
  [
    "__alloc_pages __folio_alloc vma_alloc_folio alloc_page_vma filemap_alloc_folio __page_cache_alloc",
    pages(0),
  ],
  ["alloc_pages_node __alloc_pages_node", pages(1)],
  ["vfree kvfree vfree_atomic", { kind: "unmap", mapping: "vmap", argument: 0, freesMemory: true }],
  ["kfree kfree_sensitive kfree_const", { kind: "free", argument: 0 }],
  ["kmem_cache_free devm_kfree", { kind: "free", argument: 1 }],
];

const OTHER_CONTEXTS: Row[] = [
  [
    `queue_work queue_work_on queue_work_node queue_delayed_work queue_delayed_work_on mod_delayed_work
     queue_rcu_work schedule_work_on schedule_delayed_work schedule_delayed_work_on kthread_queue_work
     kthread_queue_delayed_work kthread_create kthread_create_on_node kthread_run_on_cpu kernel_thread
     work_on_cpu async_schedule stop_machine stop_one_cpu add_timer add_timer_on mod_timer hrtimer_start
     tasklet_schedule tasklet_hi_schedule irq_work_queue irq_work_queue_on call_rcu smp_call_function
     smp_call_function_single smp_call_function_single_async smp_call_function_many smp_call_function_any
     on_each_cpu on_each_cpu_mask`,
    { kind: "defer" },
  ],
];

const LENGTH_SECOND = { argument: 1 };
const LENGTH_THIRD = { argument: 2 };

const unaligned = (bytes: number): Row[] => {
  const names = (verb: string): string => `${verb}_unaligned_le${bytes * 8} ${verb}_unaligned_be${bytes * 8}`;
  return [
    [names("get"), { kind: "access", pointers: [0], length: { bytes } }],
    [names("put"), { kind: "access", pointers: [1], length: { bytes } }],
  ];
};

const ACCESSES: Row[] = [
  [
    `__copy_to_user __copy_from_user __copy_to_user_inatomic __copy_from_user_inatomic raw_copy_to_user
     raw_copy_from_user _copy_to_user _copy_from_user __copy_from_user_inatomic_nocache`,
    { kind: "access", pointers: [0, 1], length: LENGTH_THIRD, operation: "user-copy" },
  ],
  [
    "copy_to_iter copy_from_iter _copy_to_iter _copy_from_iter copy_from_iter_full",
    { kind: "access", pointers: [0], operation: "user-copy" },
  ],
  [
    `__memcpy __builtin_memcpy memcpy_toio memcpy_fromio memcpy_flushcache copy_mc_to_kernel unsafe_memcpy
     copy_from_kernel_nofault copy_to_kernel_nofault crypto_xor crypto_memneq`,
    { kind: "access", pointers: [0, 1], length: LENGTH_THIRD },
  ],
  ["__memset memset_io", { kind: "access", pointers: [0], length: LENGTH_THIRD }],
  [
    "memzero_explicit get_random_bytes csum_partial",
    { kind: "access", pointers: [0], length: LENGTH_SECOND },
  ],
  ["crc32 crc32_le crc32_be crc32c", { kind: "access", pointers: [1], length: LENGTH_THIRD }],
  ["clear_page", { kind: "access", pointers: [0], length: { bytes: PAGE_SIZE } }],
  ["copy_page copy_user_page", { kind: "access", pointers: [0, 1], length: { bytes: PAGE_SIZE } }],
  [
    "strlen strnlen memset16 memset32 memset64 memset_l memset_p sprintf snprintf scnprintf",
    { kind: "access", pointers: [0] },
  ],
  [
    "strcmp strncmp strcasecmp strncasecmp strcpy strncpy strscpy strlcpy strcat",
    { kind: "access", pointers: [0, 1] },
  ],
  [
    "memchr memchr_inv strchr strnchr strrchr strstr strnstr strpbrk",
    { kind: "access", pointers: [0], operation: "search" },
  ],
  ...[2, 4, 8].flatMap(unaligned),
];

const PREEMPTION: Row[] = [
  ["preempt_disable_notrace", { kind: "preempt", change: 1 }],
  [
    "preempt_enable_notrace preempt_enable_no_resched preempt_enable_no_resched_notrace sched_preempt_enable_no_resched",
    { kind: "preempt", change: -1 },
  ],
  ["in_atomic preempt_count faulthandler_disabled", { kind: "asks-context", whenAtomic: 1 }],
  ["preemptible", { kind: "asks-context", whenAtomic: 0 }],
];

const PER_CPU: Row[] = [
  [
    `raw_smp_processor_id this_cpu_ptr raw_cpu_ptr per_cpu_ptr per_cpu this_cpu_read this_cpu_write
     __this_cpu_read __this_cpu_write __this_cpu_inc __this_cpu_dec __this_cpu_add __this_cpu_sub
     __this_cpu_xchg raw_cpu_read raw_cpu_write numa_node_id local_flush_tlb_kernel_page
     local_flush_tlb_kernel_range __count_vm_event __count_vm_events`,
    { kind: "per-cpu" },
  ],
];

const HARMLESS: Row[] = [
  [
    `sg_page sg_next sg_is_last skb_frag_page skb_frag_size skb_frag_off skb_shinfo bvec_iter_page
     virt_to_page virt_to_phys virt_to_pfn __pa vmalloc_to_page phys_to_page page_to_phys folio_pfn pfn_folio folio_pos
     folio_page_idx page_offset offset_in_folio bh_offset is_highmem PageCompound
     le16_to_cpu le32_to_cpu le64_to_cpu be16_to_cpu be32_to_cpu be64_to_cpu cpu_to_le16 cpu_to_le32
     cpu_to_le64 cpu_to_be16 cpu_to_be32 cpu_to_be64 lower_32_bits upper_32_bits`,
    { kind: "pure" },
  ],
  ["is_vmalloc_addr", { kind: "is-vmap" }],
  ["compound_head folio_file_page nth_page", { kind: "pure", samePage: true }],
  [
    `printk pr_emerg pr_alert pr_crit pr_err pr_warn pr_notice pr_info pr_debug pr_cont pr_err_ratelimited
     pr_warn_ratelimited pr_warn_once dev_err dev_warn dev_info dev_dbg dev_vdbg netdev_err netdev_dbg
     dump_stack VM_WARN_ON VM_WARN_ON_ONCE barrier mb rmb wmb smp_mb smp_rmb smp_wmb unlock_page
     folio_unlock SetPageUptodate folio_mark_uptodate flush_kernel_dcache_page flush_icache_page __free_page
     __free_pages mutex_unlock up_read up_write`,
    { kind: "none" },
  ],
];

const ATOMIC = "atomic_ atomic64_ atomic_long_";
const ORDERING = "- _relaxed _acquire _release";

const registerAccessors = (verb: string): string =>
  `${combined(`${verb} __raw_${verb}`, "b w l q", "- _relaxed")} ${combined(`io${verb}`, "8 16 32 16be 32be")}`;

/** The core of the kernel, whose contract is known. Its definitions lead into debugging code and assembly. */
const CORE: Row[] = [
  [
    `${combined("spin_ raw_spin_ read_ write_", "lock unlock trylock", "- _bh _irq")}
     ${combined("spin_ raw_spin_ read_ write_", "lock_irqsave trylock_irqsave unlock_irqrestore")}
     ${combined("spin_ raw_spin_", "lock_nested lock_irqsave_nested lock_init")} assert_spin_locked
     ${combined("rcu_read_", "lock unlock", "- _bh _sched _sched_notrace")} srcu_read_lock srcu_read_unlock
     ${combined("local_irq_ raw_local_irq_", "disable enable save restore")} local_bh_disable local_bh_enable
     bit_spin_lock bit_spin_unlock cpu_relax udelay ndelay mdelay prefetch prefetchw
     ${combined("wake_up", "- _all _interruptible _interruptible_all _process _bit _var")}
     dma_mb dma_rmb dma_wmb smp_mb__before_atomic smp_mb__after_atomic`,
    { kind: "none" },
  ],
  [
    `${combined("refcount_", "set inc dec inc_not_zero dec_and_test")} kref_get kref_init
     ${combined("page_ref_ folio_ref_", "inc dec add sub")} folio_try_get get_page_unless_zero folio_put_refs
     folio_trylock trylock_page mark_page_accessed folio_mark_accessed`,
    { kind: "none" },
  ],
  [
    `${combined("lockdep_assert_", "held held_write held_read held_once not_held irqs_disabled irqs_enabled")}
     lock_acquire lock_release lock_is_held lockdep_is_held RCU_LOCKDEP_WARN might_lock dump_page dump_mm dump_vma
     ${combined("VM_WARN_ON", "_FOLIO _ONCE_FOLIO _PAGE _ONCE_PAGE _ONCE_MM")} VM_WARN VM_WARN_ONCE
     DEBUG_NET_WARN_ON_ONCE ___ratelimit __ratelimit net_ratelimit printk_ratelimit _printk vprintk trace_printk
     ${combined("pr_ dev_", "emerg alert crit err warn notice info", "- _once _ratelimited")}
     pr_devel pr_debug_ratelimited dev_dbg_ratelimited dev_printk printk_ratelimited printk_once no_printk
     ${combined("netdev_ netif_", "err warn info dbg")}
     ${combined("kasan_check_ kcsan_check_ instrument_ instrument_atomic_", "read write")}
     instrument_atomic_read_write kasan_disable_current kasan_enable_current kmemleak_ignore kmemleak_not_leak
     kmsan_unpoison_memory kmsan_poison_memory kmsan_check_memory kmsan_copy_page_meta check_object_size check_copy_size`,
    { kind: "none" },
  ],
  [
    `${combined(ATOMIC, "set inc dec inc_return dec_return xchg cmpxchg try_cmpxchg fetch_inc fetch_dec", ORDERING)}
     ${combined(ATOMIC, "inc_and_test dec_and_test inc_not_zero add_unless dec_if_positive")}
     ${combined("find_", "first next last", "_bit _zero_bit", "- _le")} bitmap_zero bitmap_fill bitmap_set bitmap_clear
     ${combined("le16 le32 le64 be16 be32 be64", "_add_cpu")}`,
    { kind: "access", pointers: [0] },
  ],
  [
    `${combined(ATOMIC, "add sub and or xor andnot add_return sub_return fetch_add fetch_sub fetch_or fetch_and", ORDERING)}
     ${combined(ATOMIC, "sub_and_test add_negative")}
     ${combined("- __", "- test_and_", "set clear change", "_bit", "- _le _lock _unlock")} assign_bit __assign_bit`,
    { kind: "access", pointers: [1] },
  ],
  [registerAccessors("read"), { kind: "access", pointers: [0] }],
  [registerAccessors("write"), { kind: "access", pointers: [1] }],
];

/** Families of functions that macros generate, so that no definition of them is ever found. */
export const GENERATED_FAMILIES: readonly (readonly [names: RegExp, effect: Row[1]])[] = [
  [/^trace_[a-z]/, { kind: "none" }],
  [/^(?:__)?(?:(?:Test)?(?:Set|Clear)Page[A-Z]|folio_(?:test_)?(?:set|clear)_)/, { kind: "none" }],
  [/^(?:test_)?(?:set|clear)_buffer_/, { kind: "none" }],
];

/** These keep their meaning even where the tree defines them. */
export const KERNEL_PRIMITIVES = tableOf([
  ...SLEEPING,
  ...ALLOCATORS,
  ...OTHER_CONTEXTS,
  ...ACCESSES,
  ...PREEMPTION,
  ...PER_CPU,
  ...HARMLESS,
  ...CORE,
]);

/** The steps of the front end's model of a scatterlist iterator. Each goes by the name before its `$`. */
const ITERATOR_STEPS: Row[] = [
  ["sg_miter_next$map_atomic", { kind: "map", mapping: "atomic", source: "other" }],
  ["sg_miter_next$map_local", { kind: "map", mapping: "local", source: "other" }],
  ["sg_miter_next$map", { kind: "map", mapping: "kmap", source: "page" }, "blocks"],
  [
    combined("sg_miter_", "next stop skip", "$unmap_atomic"),
    { kind: "unmap", mapping: "atomic", argument: 0 },
  ],
  [combined("sg_miter_", "next stop skip", "$unmap_local"), { kind: "unmap", mapping: "local", argument: 0 }],
  [
    combined("sg_miter_", "next stop skip", "$unmap"),
    { kind: "unmap", mapping: "kmap", argument: 0 },
    "checks",
  ],
];

export const MODEL_STEPS: ReadonlyMap<string, ApiFunction> = new Map(
  Array.from(tableOf(ITERATOR_STEPS), ([step, row]) => [
    step,
    { ...row, name: step.slice(0, step.indexOf("$")) },
  ]),
);

/** What the common wrappers do in Linux 6.12. A definition in reach comes first: their kind has changed before. */
export const KERNEL_WRAPPERS = tableOf([
  [
    "bvec_kmap_local scatterwalk_map scatterwalk_next io_mapping_map_local_wc",
    { kind: "map", mapping: "local", source: "other" },
  ],
  [
    "scatterwalk_unmap scatterwalk_done_src scatterwalk_done_dst io_mapping_unmap_local pte_unmap pte_unmap_unlock",
    { kind: "unmap", mapping: "local", argument: 0 },
  ],
  [
    `pte_offset_map __pte_offset_map pte_offset_map_lock __pte_offset_map_lock pte_offset_map_nolock
     pte_offset_map_ro_nolock pte_offset_map_rw_nolock pte_alloc_map pte_alloc_map_lock`,
    { kind: "map", mapping: "local", source: "other", mayFail: true },
  ],
  ["kmap_local_page_try_from_panic", { kind: "map", mapping: "local", source: "page", mayFail: true }],
  ["io_mapping_map_atomic_wc", { kind: "map", mapping: "atomic", source: "other" }],
  ["scsi_kmap_atomic_sg", { kind: "map", mapping: "atomic", source: "other", mayFail: true }],
  ["io_mapping_unmap_atomic scsi_kunmap_atomic_sg", { kind: "unmap", mapping: "atomic", argument: 0 }],
]);

/** Functions that map or unmap by a model in the front end, and have no row of their own. */
export const MODELLED_WRAPPERS = ["sg_miter_next", "sg_miter_stop", "sg_miter_skip"];

export const PAGE_TABLE_MAP = /^_*pte_(?:offset|alloc)_map/;

/** The wrappers whose partner is not just their name's opposite. */
export const PARTNERS: readonly (readonly [wrappers: RegExp, partner: string])[] = [
  [/^_*(?:pte_(?:offset|alloc)_map_lock|get_locked_pte)$/, "pte_unmap_unlock"],
  [PAGE_TABLE_MAP, "pte_unmap"],
  [/^sg_miter_next$/, "sg_miter_stop"],
  [/^scatterwalk_map$/, "scatterwalk_unmap"],
  [/^bvec_kmap_local$/, "kunmap_local"],
  [/^io_mapping_map_local_wc$/, "io_mapping_unmap_local"],
  [/^io_mapping_map_atomic_wc$/, "io_mapping_unmap_atomic"],
  [/^xdr_init_decode$/, "xdr_finish_decode"],
];

/** The architectures that have each option. */
export const HIGHMEM_ARCHITECTURES = {
  CONFIG_HIGHMEM: "arc arm csky microblaze mips powerpc sparc x86 xtensa".split(" "),
  CONFIG_HIGHPTE: ["arm", "x86"],
};

/** The members that hold the length of a bio's segment, or of a scatterlist's. */
export const SEGMENT_LENGTHS = ["bv_len", "length"];

/** The calls that run a function on other CPUs, and can wait for it. */
export const CROSS_CALL = /^(?:smp_call_function|on_each_cpu)/;

export interface Registration {
  /** The position of the function among the arguments. */
  readonly argument: number;
  readonly context: "interrupt" | "task";
}

const inInterrupt = (argument: number): Registration => ({ argument, context: "interrupt" });
const inTask = (argument: number): Registration => ({ argument, context: "task" });

const REGISTRATIONS: [names: string, ...Registration[]][] = [
  [
    `request_irq request_percpu_irq request_nmi timer_setup timer_setup_on_stack setup_timer DEFINE_TIMER
     hrtimer_setup hrtimer_setup_on_stack tasklet_setup tasklet_init DECLARE_TASKLET DECLARE_TASKLET_OLD
     DECLARE_TASKLET_DISABLED open_softirq init_irq_work DEFINE_IRQ_WORK call_rcu smp_call_function_single
     smp_call_function_many smp_call_function_any on_each_cpu_mask`,
    inInterrupt(1),
  ],
  ["smp_call_function on_each_cpu", inInterrupt(0)],
  ["devm_request_irq", inInterrupt(2)],
  ["request_threaded_irq", inInterrupt(1), inTask(2)],
  ["devm_request_threaded_irq pci_request_irq", inInterrupt(2), inTask(3)],
  [
    "kthread_run kthread_create kthread_create_on_node kthread_run_on_cpu kernel_thread async_schedule",
    inTask(0),
  ],
  [
    `INIT_WORK INIT_WORK_ONSTACK INIT_DELAYED_WORK INIT_DELAYED_WORK_ONSTACK INIT_DEFERRABLE_WORK INIT_RCU_WORK
     DECLARE_WORK DECLARE_DELAYED_WORK kthread_init_work kthread_init_delayed_work work_on_cpu`,
    inTask(1),
  ],
];

/** The calls that have a function run later, with no caller of the user's own. */
export const REGISTRARS: ReadonlyMap<string, readonly Registration[]> = new Map(
  REGISTRATIONS.flatMap(([names, ...roles]) => names.split(/\s+/).map((name) => [name, roles] as const)),
);

/** The structures whose callback runs in an interrupt, each with the member that holds it. */
export const CALLBACK_MEMBERS: ReadonlyMap<string, string> = new Map([
  ["hrtimer", "function"],
  ["timer_list", "function"],
  ["tasklet_struct", "callback"],
]);

/** What the API is built from. Their definitions break its rules on purpose. */
export const API_INTERNALS: ReadonlySet<string> = new Set([
  "__kmap_local_page_prot",
  "__kmap_local_pfn_prot",
  "__kunmap_local",
  "__kunmap_atomic",
  "kunmap_local_indexed",
  "arch_kmap_local_high_get",
  "kmap_high_unmap_local",
]);
