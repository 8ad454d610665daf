import { isUint8Array } from "node:util/types";
import { wrongType } from "../base/arguments.js";
import { countOf, hex } from "../base/format.js";
import { KernelError } from "../base/kernel-error.js";
import { PAGE_SIZE, forEachPiece, pagesToBytes } from "../base/units.js";
import type { Mapping } from "../mapping/mapping.js";
import { Pointer } from "../mapping/pointer.js";
import type { Fault } from "../report/violation.js";
import type { Call } from "./call.js";
import { checkUsable } from "./check-page.js";
import { report, reportStray } from "./report.js";
import { checkAddress, validityFault } from "./validity.js";

type Operand = Pointer | Uint8Array;

/** Live views of a byte range, in order. Frames are separate arrays, so a range has one for each page. */
export type Pieces = readonly Uint8Array[];

type Verb = "reads" | "writes";

/** What stands in for memory where hardware would fault. Shared, as a runaway length can ask for gigabytes. */
const NOWHERE: Readonly<Record<Verb, Uint8Array>> = {
  reads: new Uint8Array(PAGE_SIZE).fill(0x6b),
  writes: new Uint8Array(PAGE_SIZE),
};

/** Checks the argument only. Do this for every operand before any is reached, so bad input changes nothing. */
export function checkBytes(
  call: Call,
  bytes: unknown,
  parameter: string,
  length: number,
): asserts bytes is Operand {
  if (bytes instanceof Pointer) return checkAddress(call, bytes, parameter);
  if (!isUint8Array(bytes)) throw wrongType(call.name, parameter, "an Address or a Uint8Array", bytes);
  if (bytes.length < length) {
    throw new RangeError(`${call.name}: ${parameter} has ${bytes.length} bytes, and ${length} are needed`);
  }
}

/** Checks an access, and gives the memory that it reaches. After a violation, that is the wrong memory. */
export function reach(call: Call, verb: Verb, bytes: Operand, length: number, offset = 0): Pieces {
  if (!(bytes instanceof Pointer)) return [slice(bytes, offset, length)];
  const { mapping } = bytes;
  const { kernel } = call;
  const start = bytes.offset + offset;
  if (mapping.kind === "direct") checkUsable(call, mapping.page.allocation, "the page behind the address");
  const fault = validityFault(call, mapping, verb) ?? overrunFault(call, mapping, verb, start, length);
  reportStray(call, mapping);
  if (fault) report(call, fault);
  if (verb === "writes" && mapping.isReadOnly)
    throw new KernelError(`${call.name}: ${mapping.label} is read-only`);

  const isSound = !fault && mapping.holder !== undefined;
  const pieces: Uint8Array[] = [];
  forEachPiece(start, length, (index, offsetInPage, size) => {
    const pfn = isSound ? mapping.pfnAt(index) : kernel.space.translate(mapping.base + pagesToBytes(index));
    pieces.push(slice(pfn === undefined ? NOWHERE[verb] : kernel.memory.frame(pfn), offsetInPage, size));
  });
  return pieces;
}

function overrunFault(
  call: Call,
  mapping: Mapping,
  verb: Verb,
  start: number,
  length: number,
): Fault | undefined {
  if (length === 0 || (start >= 0 && start + length <= mapping.size)) return undefined;
  const range = `${countOf(length, "byte")} at offset ${start}`;
  return {
    rule: "no-page-overrun",
    summary: `${call.name}() ${verb} ${range} of ${hex(mapping.base)}, which maps ${mapping.size} bytes`,
    help:
      mapping.size === PAGE_SIZE && start >= 0
        ? "a mapping covers one page, even of a folio: stop at the page's end and map the next"
        : "keep the access inside the mapped pages",
    mapping,
  };
}

/** `subarray` without the new object when the range is the whole array. */
export function slice(bytes: Uint8Array, start: number, length: number): Uint8Array {
  return length === bytes.length ? bytes : bytes.subarray(start, start + length);
}

/** A copy of the bytes. */
export function gather(pieces: Pieces): Uint8Array {
  const bytes = new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0));
  let done = 0;
  for (const piece of pieces) {
    bytes.set(piece, done);
    done += piece.length;
  }
  return bytes;
}

/** Copies between ranges of the same length, which may overlap. */
export function copy(to: Pieces, from: Pieces): void {
  const source = from.length === 1 && to.length === 1 ? from[0]! : gather(from);
  let done = 0;
  for (const piece of to) {
    piece.set(slice(source, done, piece.length));
    done += piece.length;
  }
}

export function fill(pieces: Pieces, byte: number): void {
  for (const piece of pieces) piece.fill(byte);
}
