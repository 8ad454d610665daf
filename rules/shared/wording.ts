/** The phrases that messages share. Every piece of the user's text goes through `quote`. */
import { basename } from "node:path";
import type { MappingInfo, Step, Trace } from "../../src/engine/report.js";
import type { IrFunction } from "../../src/ir/ir.js";
import { positionOf } from "../../src/ir/positions.js";
import { type Site, textOf } from "../../src/ir/source.js";

const LONGEST_QUOTE = 48;

/** Puts code in backquotes, on one line, and cuts it short if it is long. */
export function quote(code: string | Site): string {
  const oneLine = (typeof code === "string" ? code : textOf(code))
    .trim()
    .replace(/\s+/g, " ")
    .replace(/([([]) | (?=[)\]])/g, "$1")
    .replaceAll("`", "'");
  const characters = [...oneLine];
  if (characters.length <= LONGEST_QUOTE) return `\`${oneLine}\``;
  const kept = characters.slice(0, LONGEST_QUOTE - 2).join("");
  return `\`${kept.trimEnd()}…${oneLine.endsWith(")") && kept.includes("(") ? ")" : ""}\``;
}

export function lineOf(site: Site): number {
  return positionOf(site.file, site.start).line;
}

/** "line 12", with the name of the file if a reader at `from` would look in another. */
export function lineName(site: Site, from: Site): string {
  const line = `line ${lineOf(site)}`;
  return site.file.path === from.file.path ? line : `${line} of ${basename(site.file.path)}`;
}

export function functionName(fn: IrFunction): string {
  if (fn.kind === "module") return "the module";
  return fn.name.startsWith("<") ? "the callback" : quote(fn.name);
}

/** What a step calls, or else the code at that step. */
export function calleeName({ call, site }: Step): string {
  if (!call) return quote(site);
  const written = /^[\w$#.]+(?=\s*\()/.exec(textOf(site))?.[0];
  return /^[<[]/.test(call.callee.name) ? quote(site) : quote(written ?? call.callee.name);
}

/** " in `helper`" if the deed is done in a helper, and nothing otherwise. */
export function inHelper(trace: Trace): string {
  return trace[1] ? ` in ${functionName(trace[1].fn)}` : "";
}

/** The user's name for an address, or else the call that gave it. */
export function addressName(mapping: MappingInfo): string {
  return hasKnownName(mapping)
    ? quote(mapping.name ?? "")
    : `the address from ${quote(mapping.origin[0].site)}`;
}

/** A C helper's name for an address may mean nothing in the function that called the helper. */
export function hasKnownName(mapping: MappingInfo): boolean {
  const [{ fn, site }, inner] = mapping.origin;
  return !!mapping.name && (!inner || !isC(site) || isNamedIn(textOf(fn.site), mapping));
}

/** Whether `site` is a variable, or a field or element of one, and so can stand for an address. */
export function isPlace(site: Site): boolean {
  return /^\*?[\p{ID_Continue}$]+(?:(?:\??\.|->)#?[\p{ID_Continue}$]+|\[[^\]]*\]|!)*$/u.test(textOf(site));
}

/** Whether every word of the mapping's name stands in `code`. */
export function isNamedIn(code: string, { name = "" }: MappingInfo): boolean {
  const wordsOf = (text: string): string[] => text.match(/[\p{ID_Continue}$#]+/gu) ?? [];
  const words = wordsOf(code);
  return wordsOf(name).every((word) => words.includes(word));
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function isC(site: Site): boolean {
  return site.file.language === "c";
}
