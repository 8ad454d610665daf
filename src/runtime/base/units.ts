/** The base-2 logarithm of {@link PAGE_SIZE}. */
export const PAGE_SHIFT = 12;
/** The size of a page in bytes, on every preset. */
export const PAGE_SIZE = 4096;
export const BIG_PAGE_SIZE = BigInt(PAGE_SIZE);

export const MIB = 2 ** 20;
export const GIB = 2 ** 30;

export function pagesToBytes(pages: number): bigint {
  return BigInt(pages * PAGE_SIZE);
}

/** Cuts a byte range at page edges, and gives each piece's page, its start in it and the bytes before it. */
export function forEachPiece(
  start: number,
  length: number,
  visit: (pageIndex: number, offset: number, size: number, done: number) => void,
): void {
  for (let done = 0; done < length;) {
    const pageIndex = Math.floor((start + done) / PAGE_SIZE);
    const offset = start + done - pageIndex * PAGE_SIZE;
    const size = Math.min(length - done, PAGE_SIZE - offset);
    visit(pageIndex, offset, size, done);
    done += size;
  }
}
