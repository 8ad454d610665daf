import {
  type Address,
  type Page,
  kmap_atomic,
  kmap_local_page,
  kunmap_atomic,
  kunmap_local,
} from "eslint-plugin-kmap/runtime";

export interface Segment {
  page: Page;
  offset: number;
  length: number;
}

export interface Walk {
  segments: Segment[];
  index: number;
  consumed: number;
  atomic: boolean;
  base: Address | null;
}

export function startWalk(segments: Segment[], { atomic = false }: { atomic?: boolean } = {}): Walk {
  return { segments, index: 0, consumed: 0, atomic, base: null };
}

export function available(walk: Walk): number {
  const segment = walk.segments[walk.index];
  return segment ? segment.length - walk.consumed : 0;
}

export function mapChunk(walk: Walk): Address {
  const segment = walk.segments[walk.index];
  if (!segment) throw new RangeError("the list is too short");
  walk.base = walk.atomic ? kmap_atomic(segment.page) : kmap_local_page(segment.page);
  return walk.base.add(segment.offset + walk.consumed);
}

export function finishChunk(walk: Walk, length: number): void {
  if (walk.base) {
    if (walk.atomic) kunmap_atomic(walk.base);
    else kunmap_local(walk.base);
    walk.base = null;
  }
  walk.consumed += length;
  if (available(walk) === 0) {
    walk.index++;
    walk.consumed = 0;
  }
}

export function copyOut(segments: Segment[], length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  const walk = startWalk(segments);
  for (let done = 0; done < length;) {
    const from = mapChunk(walk);
    const step = Math.min(available(walk), length - done);
    bytes.set(from.read(0, step), done);
    finishChunk(walk, step);
    done += step;
  }
  return bytes;
}
