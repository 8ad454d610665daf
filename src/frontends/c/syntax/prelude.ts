/** The kernel's everyday macros, cut down to what they mean for the analysis. They override the tree's. */
import { memo } from "../../../util/maps.js";
import { Macro } from "./macro.js";

/** Within the macro its name means its row, which takes the flags alone. */
function withDefaultFlags(name: string, parameters: string): [string, string] {
  return [name, `(${parameters}, ...) ${name}(__first_of(__VA_ARGS__, GFP_KERNEL))`];
}

const DEFINITIONS: readonly (readonly [names: string, definition: string])[] = [
  [
    `likely unlikely likely_notrace unlikely_notrace __builtin_expect READ_ONCE ACCESS_ONCE data_race ERR_CAST
     rcu_dereference rcu_dereference_protected rcu_dereference_raw rcu_access_pointer
     kasan_reset_tag`,
    "(x, ...) x",
  ],
  ["WARN_ON WARN_ON_ONCE WARN_ON_RATELIMIT", "(x, ...) !!(x)"],
  ["WARN WARN_ONCE WARN_RATELIMIT", "(x, ...) x ? (printk(__VA_ARGS__), 1) : 0"],
  ["no_free_ptr", "(p) ({ typeof(p) __kept = p; p = NULL; __kept; })"],
  ["return_ptr", "(p) return no_free_ptr(p)"],
  ["retain_and_null_ptr", "(p) p = NULL"],
  ["__first_of", "(x, ...) x"],
  ["__cond_lock", "(lock, x) x"],
  ["uninitialized_var", "(x) x"],
  ["WRITE_ONCE rcu_assign_pointer RCU_INIT_POINTER", "(x, value) x = value"],
  ["smp_store_release", "(p, value) *p = value"],
  ["smp_load_acquire", "(p) *p"],
  ["xchg", "(p, value) ({ void *__old = *p; *p = value; __old; })"],
  [
    "cmpxchg cmpxchg_acquire cmpxchg_release cmpxchg_relaxed",
    "(p, old, value) ({ void *__seen = *p; if (__seen == old) *p = value; __seen; })",
  ],
  ["get_cpu", "() ({ preempt_disable(); smp_processor_id(); })"],
  ["get_cpu_ptr", "(p) ({ preempt_disable(); this_cpu_ptr(p); })"],
  ["get_cpu_var", "(variable) *get_cpu_ptr(&variable)"],
  ["put_cpu put_cpu_ptr put_cpu_var", "(...) preempt_enable()"],
  ["swap", "(a, b) ({ typeof(a) __first = a; a = b; b = __first; })"],
  ["do_div", "(n, base) ({ u32 __rest = n % base; n /= base; __rest; })"],
  ["get_user __get_user", "(x, p) ({ x = __unknown(); copy_from_user(__unknown(), p, sizeof(*p)); })"],
  ["put_user __put_user", "(x, p) ({ x; copy_to_user(p, __unknown(), sizeof(*p)); })"],
  ["unsafe_get_user", "(x, p, label) if (get_user(x, p)) goto label"],
  ["unsafe_put_user", "(x, p, label) if (put_user(x, p)) goto label"],

  ["BUG_ON VM_BUG_ON VM_BUG_ON_PAGE VM_BUG_ON_FOLIO VM_BUG_ON_VMA VM_BUG_ON_MM", "(x, ...) if (x) BUG()"],
  ["BUILD_BUG_ON BUILD_BUG_ON_MSG static_assert _Static_assert __acquire __release", "(...) 0"],
  ["__builtin_constant_p __same_type", "(...) __unknown()"],

  ["PTR_ERR", "(p) (long)p"],
  ["IS_ERR IS_ERR_VALUE", "(p) p < 0"],
  ["IS_ERR_OR_NULL", "(p) p <= 0"],
  ["PTR_ERR_OR_ZERO", "(p) p < 0 ? (long)p : 0"],

  ["min_t", "(type, a, b) min(a, b)"],
  ["max_t", "(type, a, b) max(a, b)"],
  ["umin", "(a, b) min(a, b)"],
  ["umax", "(a, b) max(a, b)"],
  ["min3", "(a, b, c) min(min(a, b), c)"],
  ["max3", "(a, b, c) max(max(a, b), c)"],
  ["clamp clamp_val", "(x, low, high) min(max(x, low), high)"],
  ["clamp_t", "(type, x, low, high) min(max(x, low), high)"],

  ["ALIGN_DOWN PTR_ALIGN_DOWN round_down", "(x, step) x & -step"],
  ["ALIGN PTR_ALIGN round_up", "(x, step) ((long)x + (step - 1)) & -step"],
  ["PAGE_ALIGN", "(x) ALIGN(x, PAGE_SIZE)"],
  ["PAGE_ALIGN_DOWN", "(x) x & PAGE_MASK"],
  ["IS_ALIGNED", "(x, step) (x & (step - 1)) == 0"],
  ["PAGE_ALIGNED", "(x) offset_in_page(x) == 0"],
  ["DIV_ROUND_UP", "(n, d) (n + (d - 1)) / d"],
  ["BIT BIT_ULL", "(n) 1 << n"],
  ["ARRAY_SIZE", "(array) sizeof(array) / sizeof(*array)"],
  ["SECTOR_SIZE", " 512"],
  ["SECTOR_SHIFT", " 9"],
  ["BITS_PER_BYTE", " 8"],

  ["container_of_const list_entry hlist_entry rb_entry", "(p, type, member) container_of(p, type, member)"],
  ...["kmalloc", "kzalloc", "kvmalloc", "kvzalloc"].flatMap((allocator) => [
    withDefaultFlags(`${allocator}_obj`, "type"),
    withDefaultFlags(`${allocator}_objs`, "type, count"),
    withDefaultFlags(`${allocator}_flex`, "type, member, count"),
  ]),
  ["page_size", "(page) folio_size(page_folio(page))"],
];

const PRELUDE = new Map(
  DEFINITIONS.flatMap(([names, definition]) => names.split(/\s+/).map((name) => [name, definition] as const)),
);
const made = new Map<string, Macro>();

/** Arguments are put in as trees, so the definitions need no parentheses around their parameters. */
export function preludeMacro(name: string): Macro | undefined {
  const size = name.startsWith("SZ_") && /^SZ_(\d+)([KM]?)$/.exec(name);
  const definition = size ? ` ${Number(size[1]) * 1024 ** " KM".indexOf(size[2] || " ")}` : PRELUDE.get(name);
  return definition === undefined ? undefined : memo(made, definition, () => new Macro(definition));
}
