import {
  type Address,
  type Page,
  GFP_HIGHUSER,
  __GFP_ZERO,
  alloc_page,
  kmap_local_page,
  kunmap_local,
  raise_irq,
  schedule_work,
  vmap,
  vunmap,
} from "eslint-plugin-kmap/runtime";
import { withPage } from "./mapping.js";
import { HEADER_SIZE, type Packet } from "./packet.js";
import { createRing } from "./ring.js";

export type Filter = (payload: Address, length: number) => boolean;

export const dropShorterThan =
  (least: number): Filter =>
  (_payload, length) =>
    length >= least;

export const requireVersion =
  (version: number): Filter =>
  (payload) => {
    if (payload.readU8(0) === 0xff) throw new Error("reserved version");
    return payload.readU8(0) === version;
  };

function sumOf(payload: Address, length: number) {
  let sum = 0;
  for (let i = 0; i < length; i++) sum = (sum + payload.readU8(i)) & 0xffff;
  return sum;
}

export function createNic({
  filters = [],
  deliver,
}: {
  filters?: Filter[];
  deliver: (bytes: Uint8Array) => void;
}) {
  const ring = createRing(4);
  const counterPage = alloc_page(GFP_HIGHUSER | __GFP_ZERO)!;
  const offsets = { received: 0, corrupt: 4, filtered: 8 };

  const count = (what: keyof typeof offsets) =>
    withPage(counterPage, (counters) =>
      counters.writeU32(offsets[what], counters.readU32(offsets[what]) + 1),
    );

  const accepts = (payload: Address, length: number) => {
    try {
      return filters.every((filter) => filter(payload, length));
    } catch {
      return false;
    }
  };

  function receive(page: Page) {
    const frame = kmap_local_page(page);
    const length = frame.readU16(0);
    const payload = frame.add(HEADER_SIZE);
    if (sumOf(payload, length) !== frame.readU16(2)) {
      kunmap_local(frame);
      count("corrupt");
      return;
    }
    if (!accepts(payload, length)) {
      count("filtered");
      kunmap_local(frame);
      return;
    }
    const bytes = payload.read(0, length);
    kunmap_local(frame);
    count("received");
    deliver(bytes);
  }

  async function statistics() {
    const counters = vmap([counterPage]);
    if (!counters) return undefined;
    const work = schedule_work(() => ({
      received: counters.readU32(offsets.received),
      corrupt: counters.readU32(offsets.corrupt),
      filtered: counters.readU32(offsets.filtered),
    }));
    const result = await work.join();
    vunmap(counters);
    return result;
  }

  return {
    transmit: (packet: Packet) => ring.produce(packet.linearize),
    damageNewest: () => withPage(ring.newest(), (frame) => frame.writeU8(HEADER_SIZE + 1, 0x99)),
    interrupt: () => raise_irq(() => ring.drain(receive)),
    statistics,
    destroy: ring.destroy,
  };
}
