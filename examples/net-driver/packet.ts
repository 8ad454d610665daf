import { type Page, GFP_HIGHUSER, alloc_page, memcpy } from "eslint-plugin-kmap/runtime";
import { createWindow, openView, withPage } from "./mapping.js";

export interface Fragment {
  page: Page;
  offset: number;
  length: number;
}

export const HEADER_SIZE = 4;
export const MAX_PAYLOAD = 1500;

export function createPacket(...parts: Uint8Array[]) {
  const fragments: Fragment[] = [];
  let page = alloc_page(GFP_HIGHUSER)!;
  let offset = 0;
  for (const part of parts) {
    if (offset + part.length > 1024) {
      page = alloc_page(GFP_HIGHUSER)!;
      offset = 0;
    }
    withPage(page, (addr) => addr.write(offset, part));
    fragments.push({ page, offset, length: part.length });
    offset += part.length;
  }

  const length = () => fragments.reduce((sum, fragment) => sum + fragment.length, 0);

  const checksum = () => {
    const window = createWindow();
    let sum = 0;
    for (const fragment of fragments) {
      const addr = window.show(fragment.page);
      for (let i = 0; i < fragment.length; i++) sum = (sum + addr.readU8(fragment.offset + i)) & 0xffff;
    }
    window.release();
    return sum;
  };

  const linearize = (target: Page) => {
    const sum = checksum();
    const frame = openView(target);
    let at = HEADER_SIZE;
    for (const fragment of fragments) {
      if (at + fragment.length > HEADER_SIZE + MAX_PAYLOAD) {
        frame.close();
        return false;
      }
      const { data, close } = openView(fragment.page, fragment.offset);
      memcpy(frame.data.add(at), data, fragment.length);
      close();
      at += fragment.length;
    }
    frame.data.writeU16(0, length());
    frame.data.writeU16(2, sum);
    frame.close();
    return true;
  };

  return { length, checksum, linearize };
}

export type Packet = ReturnType<typeof createPacket>;
