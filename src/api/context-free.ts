/**
 * The functions that are known to do the same under a local mapping as under a deprecated one: they need neither
 * preemption nor page faults off, wake no other context, and keep no address. A name that is not here may.
 */

/** Matches the whole of a name against patterns that are separated by white space. */
function anyOf(patterns: string): RegExp {
  return new RegExp(`^(?:${patterns.trim().split(/\s+/).join("|")})$`);
}

/**
 * The definitions of these lead into assembly or differ between architectures, but their contract is one.
 * `clear_page`, `copy_page` and their `user` twins are left out: an architecture ties them to its cache maintenance.
 */
const KERNEL_HELPERS = anyOf(String.raw`
  _{0,2}(test_and_)?(test|set|clear|change|assign)_bit(_le)? find_(first|next|last)(_zero)?_bit(_le)?
  bitmap_(zero|fill|set|clear|copy|weight|empty|full) _{0,2}(ffs|fls|ffz)(64|_long)? hweight(8|16|32|64|_long)
  ilog2 is_power_of_2 ro[lr](8|16|32|64) abs div(64)?_[us]64(_rem)? array_size struct_size
  _{0,2}(cpu_to_[lb]e(16|32|64)|[lb]e(16|32|64)_to_cpu)[ps]? _{0,2}swab(16|32|64)[ps]? (hton|ntoh)[sl]
  (get|put)_unaligned(_[lb]e(16|24|32|48|64))? [lb]e(16|32|64)_add_cpu
  _{0,2}mem(cpy|move|set|cmp|chr)(16|32|64|_l|_p|_inv|_toio|_fromio|_io|_flushcache)? __builtin_mem(cpy|move|set|cmp)
  unsafe_memcpy memzero_explicit copy_mc_to_kernel copy_(from|to)_kernel_nofault
  strn?(len|cmp|casecmp|cpy|chr|str|cat) str[sl]cpy strrchr strpbrk s(c?n)?printf get_random_bytes
  crc32(_le|_be|c)? crc16 crypto_xor crypto_memneq csum_(partial|add|sub|fold|block_add|block_sub)
  (atomic(64|_long)?|refcount)_(read|set|inc|dec|add|sub)\w* kref_(get|init) (get|put)_page folio_(get|put)
  (page|folio)_ref_(inc|dec|add|sub|count) flush_dcache_(page|folio) unlock_page folio_unlock
  folio_mark_uptodate folio_test_uptodate PageUptodate SetPageUptodate
  _?printk(_once|_ratelimited)? no_printk (pr|dev|netdev|netif)_(emerg|alert|crit|err|warn|notice|info|debug|v?dbg|devel|cont)(_once|_ratelimited)?
  print_hex_dump(_bytes|_debug)? dump_(stack|page) (VM|DEBUG_NET)_WARN\w* lockdep_assert_held\w*
  barrier (smp_|dma_)?[rw]?mb smp_mb__(before|after)_atomic prefetchw?
  (kasan_check|kcsan_check|instrument|instrument_atomic)_(read|write|read_write) kmsan_(unpoison|poison|check)_memory kmsan_copy_page_meta
`);

/** Macros generate these, so only a function without a definition is taken for one. */
const GENERATED_HELPERS = anyOf(String.raw`
  _{0,2}(Test)?(Set|Clear)?Page[A-Z]\w* _{0,2}folio_(test|set|clear)_\w+ trace_[a-z]\w*
  (test_)?(set|clear)_buffer_\w+ buffer_(uptodate|dirty|locked|mapped|new)
`);

const HOST_HELPERS = anyOf(String.raw`
  (Math|Number|BigInt)\.\w+ String(\.from(CharCode|CodePoint))? parse(Int|Float) is(NaN|Finite)
  (Range|Type|Syntax)?Error (Big)?(Uint|Int|Float)\d+Array ArrayBuffer DataView console\.(log|info|warn|error|debug)
`);

export function isContextFree(name: string, language: "c" | "typescript"): boolean {
  return (language === "c" ? KERNEL_HELPERS : HOST_HELPERS).test(name);
}

/** For a function that has a row in a table of the API, and so the same meaning in both languages. */
export function isContextFreeApi(name: string): boolean {
  return KERNEL_HELPERS.test(name) || GENERATED_HELPERS.test(name);
}

export function isGeneratedHelper(name: string): boolean {
  return GENERATED_HELPERS.test(name);
}

/** What these make of an address depends on the kind of mapping that it is in. */
export const ADDRESS_LOOKUPS = anyOf(
  "kmap_to_page is_kmap_addr virt_to_page vmalloc_to_page is_vmalloc_addr",
);

/** These wait for every task to leave a CPU, and a local mapping pins its task. */
export const CPU_HOTPLUG = anyOf("cpu_down cpu_up");

const PROTECTION =
  /^(?:raw_|sched_)?(spin|read|write|rcu_read|bit_spin|local_irq|local_bh|preempt|pagefault|migrate)_(?:(lock|disable|save)|unlock|enable|restore)(?:_|$)/;

/** For a call that begins or ends a stretch in which the task is not preempted, moved or faulted. */
export function protectionOf(
  name: string,
): { readonly family: string; readonly begins: boolean } | undefined {
  const [, family, beginning] = PROTECTION.exec(name) ?? [];
  return family === undefined ? undefined : { family, begins: beginning !== undefined };
}
