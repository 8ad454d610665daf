import { type Page, GFP_HIGHUSER, alloc_page, put_page } from "eslint-plugin-kmap/runtime";

export function createRing(size: number) {
  const slots = Array.from({ length: size }, () => alloc_page(GFP_HIGHUSER)!);
  let head = 0;
  let tail = 0;

  return {
    produce(fill: (page: Page) => boolean) {
      if (head - tail === size) return "full" as const;
      if (!fill(slots[head % size]!)) return "rejected" as const;
      head++;
      return "queued" as const;
    },
    drain(take: (page: Page) => void) {
      while (tail < head) take(slots[tail++ % size]!);
    },
    newest: () => slots[(head - 1) % size]!,
    destroy() {
      slots.forEach((page) => put_page(page));
    },
  };
}
