import {
  type Page,
  PAGE_SIZE,
  kmap_local_page,
  kunmap_local,
  memcmp,
  memset,
} from "eslint-plugin-kmap/runtime";
import { codecs } from "./codecs.js";
import { type Mapper, type MapperName, mappers } from "./mappers.js";

export const EINVAL = -22;
export const ENOSPC = -28;

export interface Command {
  op: string;
  to: Page;
  from: Page;
  length: number;
  value?: number;
  codec?: string;
  mapper?: MapperName;
}

type Handler = (command: Command) => number;

function fill({ to, length, value = 0, mapper = "local" }: Command): number {
  const ops: Mapper = mappers[mapper];
  const addr = ops.map(to);
  if (value > 0xff) {
    ops.unmap(addr);
    return EINVAL;
  }
  memset(addr, value, length);
  ops.unmap(addr);
  return length;
}

function compare({ to, from, length }: Command, { map, unmap }: Mapper = mappers.local): number {
  const left = map(to);
  const right = map(from);
  const order = memcmp(left, right, length);
  unmap(right);
  unmap(left);
  return order;
}

function convert(direction: "encode" | "decode", command: Command): number {
  const codec = codecs[command.codec ?? "none"];
  if (!codec) return EINVAL;
  const from = kmap_local_page(command.from);
  const to = kmap_local_page(command.to);
  try {
    const written = codec[direction](to, command.value ?? PAGE_SIZE, from, command.length);
    return written < 0 ? ENOSPC : written;
  } finally {
    kunmap_local(to);
    kunmap_local(from);
  }
}

export const handlers: Record<string, Handler> = {
  fill,
  compare: (command) => compare(command),
  comparePinned: (command) => compare(command, mappers.pinned),
  encode: (command) => convert("encode", command),
  decode: (command) => convert("decode", command),
  find({ from, length, value }) {
    const addr = mappers.local.map(from);
    for (let at = 0; at < length; at++) {
      if (addr.readU8(at) === value) {
        mappers.local.unmap(addr);
        return at;
      }
    }
    mappers.local.unmap(addr);
    return -1;
  },
};
