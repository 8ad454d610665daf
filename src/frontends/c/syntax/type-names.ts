/** Pointers and `long` have the size that they have on the machines with high memory. */
export const WORD_BYTES = 4;

const FIXED_WIDTH = /^(?:__)?(?:[us]|[lb]e|u_?int|int|sum|virtio|fs)(8|16|32|64)(?:_t)?$/;

const SIZES: ReadonlyMap<string, number> = new Map(
  (
    [
      ["void char bool _Bool u_char unchar", 1],
      ["short ushort u_short", 2],
      ["int uint u_int __wsum gfp_t", 4],
      ["long ulong u_long size_t ssize_t uintptr_t intptr_t ptrdiff_t pgoff_t", WORD_BYTES],
      ["loff_t sector_t", 8],
    ] as const
  ).flatMap(([names, size]) => names.split(" ").map((name): [string, number] => [name, size])),
);

/** The size of a basic or fixed-width type that is named by one word. */
export function sizeOfTypeName(name: string): number | undefined {
  const bits = FIXED_WIDTH.exec(name)?.[1];
  return bits ? Number(bits) / 8 : SIZES.get(name);
}

/** A guess, since typedefs are in headers that may be out of reach. */
export function isTypeName(name: string): boolean {
  return name.endsWith("_t") || name === "unsigned" || sizeOfTypeName(name) !== undefined;
}
