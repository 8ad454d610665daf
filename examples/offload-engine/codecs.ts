import { type Address, memcpy, memset } from "eslint-plugin-kmap/runtime";

/** Each function gives the number of bytes that it wrote, or -1 if they do not fit in `room`. */
export interface Codec {
  encode(to: Address, room: number, from: Address, length: number): number;
  decode(to: Address, room: number, from: Address, length: number): number;
}

function copy(to: Address, room: number, from: Address, length: number): number {
  if (length > room) return -1;
  memcpy(to, from, length);
  return length;
}

function encodeRuns(to: Address, room: number, from: Address, length: number): number {
  let written = 0;
  for (let at = 0; at < length;) {
    const byte = from.readU8(at);
    let run = 1;
    while (run < 255 && at + run < length && from.readU8(at + run) === byte) run++;
    if (written + 2 > room) return -1;
    to.writeU8(written++, run);
    to.writeU8(written++, byte);
    at += run;
  }
  return written;
}

function decodeRuns(to: Address, room: number, from: Address, length: number): number {
  if (length % 2 !== 0) throw new Error("a run is cut short");
  let written = 0;
  for (let at = 0; at < length; at += 2) {
    const run = from.readU8(at);
    if (written + run > room) return -1;
    memset(to.add(written), from.readU8(at + 1), run);
    written += run;
  }
  return written;
}

export const codecs: Record<string, Codec> = {
  none: { encode: copy, decode: copy },
  runs: { encode: encodeRuns, decode: decodeRuns },
};
