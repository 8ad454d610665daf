/** The parts of the Linux kernel, outside the kmap API, that bear on a mapping. */
import { PAGE_SIZE } from "./effects.js";
import { type Row, tableOf } from "./table.js";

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
const pages = (flags: number): Row[1] => ({ kind: "allocate", flags, givesPage: true });

const ALLOCATORS: Row[] = [
  ["__get_free_page __get_free_pages get_zeroed_page", plainMemory(0)],
  [
    `kmalloc kzalloc kmalloc_node kzalloc_node kvmalloc kvzalloc kvmalloc_node __vmalloc kmem_cache_alloc
     kmem_cache_zalloc kstrdup mempool_alloc alloc_skb skb_clone skb_copy alloc_pages_exact dma_pool_alloc
     usb_alloc_urb`,
    plainMemory(1),
  ],
  [
    "kcalloc kmalloc_array kvcalloc kvmalloc_array krealloc kmemdup kmemdup_nul kstrndup devm_kmalloc devm_kzalloc",
    plainMemory(2),
  ],
  ["dma_alloc_coherent devm_kcalloc bio_alloc", plainMemory(3)],
  [
    "__alloc_pages __folio_alloc vma_alloc_folio alloc_page_vma filemap_alloc_folio __page_cache_alloc",
    pages(0),
  ],
  ["alloc_pages_node __alloc_pages_node", pages(1)],
  ["vfree kvfree vfree_atomic", { kind: "unmap", mapping: "vmap", argument: 0 }],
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
  ["in_atomic preempt_count", { kind: "asks-context", whenAtomic: 1 }],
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
     virt_to_page vmalloc_to_page phys_to_page page_to_phys folio_pfn pfn_folio folio_pos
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
     dump_stack VM_WARN_ON VM_WARN_ON_ONCE barrier mb rmb wmb smp_mb smp_rmb smp_wmb kfree unlock_page
     folio_unlock SetPageUptodate folio_mark_uptodate flush_kernel_dcache_page flush_icache_page __free_page
     __free_pages mutex_unlock up_read up_write`,
    { kind: "none" },
  ],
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
]);

/** What the common wrappers do in Linux 6.12. A definition in reach comes first: their kind has changed before. */
export const KERNEL_WRAPPERS = tableOf([
  [
    "bvec_kmap_local scatterwalk_map io_mapping_map_local_wc",
    { kind: "map", mapping: "local", source: "other" },
  ],
  [
    "scatterwalk_unmap io_mapping_unmap_local pte_unmap pte_unmap_unlock",
    { kind: "unmap", mapping: "local", argument: 0 },
  ],
  [
    `pte_offset_map __pte_offset_map pte_offset_map_lock __pte_offset_map_lock pte_offset_map_nolock
     pte_offset_map_ro_nolock pte_offset_map_rw_nolock pte_alloc_map pte_alloc_map_lock`,
    { kind: "map", mapping: "local", source: "other", mayFail: true },
  ],
  ["io_mapping_map_atomic_wc", { kind: "map", mapping: "atomic", source: "other" }],
  ["scsi_kmap_atomic_sg", { kind: "map", mapping: "atomic", source: "other", mayFail: true }],
  ["io_mapping_unmap_atomic scsi_kunmap_atomic_sg", { kind: "unmap", mapping: "atomic", argument: 0 }],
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
