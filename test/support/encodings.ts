/** The ways in which people's editors save the same text. */

const utf16be = (text: string): Buffer => Buffer.from(text, "utf16le").swap16();

export const SAVED_AS: Readonly<Record<string, (text: string) => Buffer>> = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "Latin-1": (text) => Buffer.from(text, "latin1"),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => utf16be(`\ufeff${text}`),
  "UTF-16LE without a mark": (text) => Buffer.from(text, "utf16le"),
  "UTF-16BE without a mark": utf16be,
};
