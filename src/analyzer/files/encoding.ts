/** Turns a file's bytes into text and back, so that a fix changes only what it means to. */
import { isUtf8 } from "node:buffer";

export interface Encoding {
  readonly charset: "utf8" | "utf16le" | "utf16be" | "latin1";
  /** The byte order mark, or nothing. */
  readonly mark: readonly number[];
  /** Every line ends in a bare CR. The text has LF there, which is all that C's grammar knows. */
  readonly hasBareCr?: boolean;
}

const UTF8_MARK = [0xef, 0xbb, 0xbf];
const MARKED_UTF16: readonly Encoding[] = [
  { charset: "utf16le", mark: [0xff, 0xfe] },
  { charset: "utf16be", mark: [0xfe, 0xff] },
];

export function detectEncoding(bytes: Buffer): Encoding {
  const { charset, mark } = detectCharset(bytes);
  return { charset, mark, hasBareCr: !bytes.includes("\n") && bytes.includes("\r") };
}

function detectCharset(bytes: Buffer): Encoding {
  const startsWith = (mark: readonly number[]): boolean => mark.every((byte, at) => bytes[at] === byte);
  const marked = MARKED_UTF16.find(({ mark }) => startsWith(mark));
  if (marked) return marked;
  // Source code starts with an ASCII character, which UTF-16 pads with a zero byte.
  if (bytes[0] !== 0 && bytes[1] === 0) return { charset: "utf16le", mark: [] };
  if (bytes[0] === 0 && bytes[1]) return { charset: "utf16be", mark: [] };
  // Latin-1 stands in for every legacy code page: it gives each byte back as it was.
  return { charset: isUtf8(bytes) ? "utf8" : "latin1", mark: startsWith(UTF8_MARK) ? UTF8_MARK : [] };
}

export function decode(bytes: Buffer, encoding: Encoding = detectEncoding(bytes)): string {
  const text = decodeCharset(bytes.subarray(encoding.mark.length), encoding);
  return encoding.hasBareCr ? text.replaceAll("\r", "\n") : text;
}

function decodeCharset(body: Buffer, { charset }: Encoding): string {
  if (charset !== "utf16be") return body.toString(charset);
  const wholeUnits = Buffer.from(body.subarray(0, body.length - (body.length % 2)));
  return wholeUnits.swap16().toString("utf16le");
}

export function encode(decoded: string, { charset, mark, hasBareCr }: Encoding): Buffer {
  const text = hasBareCr ? decoded.replaceAll("\n", "\r") : decoded;
  const body = charset === "utf16be" ? Buffer.from(text, "utf16le").swap16() : Buffer.from(text, charset);
  return Buffer.concat([Buffer.from(mark), body]);
}
