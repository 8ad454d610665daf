import { PAGE_SIZE, forEachPiece } from "../base/units.js";
import type { Allocation, Page } from "../memory/page.js";
import { type Pieces, slice } from "./access.js";
import type { Call } from "./call.js";
import { disturb } from "./disturb.js";
import { isMappedByPage, mapLocal } from "./map-local.js";
import { report } from "./report.js";

/** Holds a local mapping around `use`. The helpers pay for their mappings in depth and cost like any caller. */
export function whileMapped(call: Call, page: Page, use: () => void): void {
  const mapping = mapLocal(call, "local", page, "if-needed", call);
  try {
    disturb(call);
    use();
  } finally {
    call.kernel.space.reclaim(mapping);
  }
}

/** The memory `offset` bytes after the start of a page, which may run on into the next pages. */
export function bytesAt({ kernel }: Call, page: Page, offset: number, length: number): Pieces {
  const pieces: Uint8Array[] = [];
  forEachPiece(offset, length, (index, start, size) => {
    pieces.push(slice(kernel.memory.frame(page.pfn + index), start, size));
  });
  return pieces;
}

/** The page that holds a byte of a folio. The folio's end counts as part of its last page. */
export function pageHolding(folio: Allocation, offset: number): Page {
  return folio.page(Math.floor(Math.min(offset, folio.size - 1) / PAGE_SIZE));
}

/** Maps what a range of a folio needs, page by page or all at once, and gives `use` each chunk in turn. */
export function forEachChunk(
  call: Call,
  folio: Allocation,
  offset: number,
  length: number,
  use: (chunk: Pieces, done: number, size: number) => void,
): void {
  const visit = (done: number, size: number): void => {
    const chunk = bytesAt(call, folio.page(0), offset + done, size);
    whileMapped(call, pageHolding(folio, offset + done), () => use(chunk, done, size));
  };
  if (length === 0 || !isMappedByPage(call, folio)) visit(0, length);
  else forEachPiece(offset, length, (_index, _start, size, done) => visit(done, size));
}

/** Reports a helper's range that passes the end of its page or folio. The helper then does nothing. */
export function overruns(call: Call, end: number, size: number, unit: "page" | "folio"): boolean {
  if (end <= size) return false;
  report(call, {
    rule: "no-page-overrun",
    summary: `${call.name}() reaches offset ${end} of a ${unit} of ${size} bytes`,
    help: unit === "page" ? "stop at the page's end, or use the folio helper" : "stop at folio_size()",
  });
  return true;
}
