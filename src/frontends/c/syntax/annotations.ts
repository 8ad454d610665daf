/** The kernel's macros for attributes and declarations. The grammar takes them for types or names. */

const PLAIN = new Set(
  `__user __kernel __iomem __percpu __rcu __force __bitwise __nocast __safe __private __maybe_unused
   __always_unused __used __unused __packed __init __exit __initdata __initconst __read_mostly __ro_after_init
   __always_inline __must_check __weak __cold __pure __noreturn __nonstring __uninitialized __extension__
   __restrict __volatile__ __aligned_largest __page_aligned_bss __cacheline_aligned ____cacheline_aligned
   ____cacheline_aligned_in_smp CRYPTO_MINALIGN_ATTR`.split(/\s+/),
);

const WITH_ARGUMENTS = new Set(
  `__attribute__ __attribute __aligned __section __printf __scanf __free __cleanup __counted_by __alloc_size
   __acquires __releases __must_hold __cond_acquires __cond_releases __acquires_shared __releases_shared
   __must_hold_shared __must_not_hold __no_sanitize __diagnose_as _Alignas`.split(/\s+/),
);

export function isPlainAnnotation(name: string): boolean {
  return PLAIN.has(name);
}

export function isAnnotationWithArguments(name: string): boolean {
  return WITH_ARGUMENTS.has(name);
}

/** Macros such as `DEFINE_WAIT(name)`, which declare their first argument. */
export function isDeclaringMacro(name: string): boolean {
  return /^(?:DECLARE_|DEFINE_|H?LIST_HEAD$)|_ON_?STACK$/.test(name);
}
