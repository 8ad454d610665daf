/** As much of C's types as it takes to scale pointer arithmetic and to tell a structure from a scalar. */
import { number, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { withoutComments } from "../syntax/tokens.js";
import { sizeOfTypeName, WORD_BYTES } from "../syntax/type-names.js";
import { binary } from "./arithmetic.js";

export type CType =
  /** Also every typedef, which may in truth be anything. */
  | { readonly kind: "scalar"; readonly name: string }
  /** `definition` is there if the type is defined where it is used, as in `union { … } value`. */
  | { readonly kind: "record"; readonly name: string; readonly definition?: string }
  | { readonly kind: "pointer"; readonly target: CType | undefined }
  | { readonly kind: "array"; readonly target: CType | undefined; readonly length: Expression };

export const VOID_POINTER: CType = { kind: "pointer", target: { kind: "scalar", name: "void" } };
export const INTEGER: CType = { kind: "scalar", name: "long" };

const TRAILING_ATTRIBUTES =
  /([\w\]])\s+(?:__(?:aligned|counted_by\w*|attribute__)\s*\(.*\)|__(?:packed|read_mostly|ro_after_init|initdata|initconst)|_+cacheline_aligned\w*)\s*$/;
const NOT_A_TYPE = /^(?:const|volatile|static|extern|register|inline|noinline|signed|unsigned|__[a-z_]+)$/;

function baseType(words: readonly string[]): CType {
  const keyword = words.findIndex((word) => word === "struct" || word === "union");
  if (keyword >= 0) return { kind: "record", name: words[keyword + 1] ?? "" };
  if (words.includes("enum")) return { kind: "scalar", name: "int" };
  if (words.filter((word) => word === "long").length > 1) return { kind: "scalar", name: "u64" };
  const names = words.filter((word) => !NOT_A_TYPE.test(word));
  const name = names.find((word) => word === "short" || word === "long") ?? names.at(-1) ?? "int";
  return { kind: "scalar", name };
}

/** Reads a type such as `const struct page **`. Undefined for `typeof`, and for function pointers. */
export function typeFromText(text: string): CType | undefined {
  const written = text.replace(/\{[^]*\}/, " ").replace(/\b__(?:attribute__|aligned|free)\s*\(.*\)/, " ");
  const isOpaque = written.includes("(");
  const [specifiers = "", ...stars] = (isOpaque ? written.slice(written.lastIndexOf(")")) : written).split(
    "*",
  );
  let base = isOpaque ? undefined : baseType(specifiers.match(/\w+/g) ?? []);
  if (base?.kind === "record" && text.includes("{")) base = { ...base, definition: withoutComments(text) };
  return stars.reduce<CType | undefined>((target) => ({ kind: "pointer", target }), base);
}

const FUNCTION_POINTER = /^[\w\s*]+\(\s*\*\s*(?:const\s+)?(\w+)\s*(\[[^\]]*\])?\s*\)\s*\(/;

/** The variables or members that one declaration, without comments or braces, declares. */
export function declaredIn(declaration: string): [name: string, type: CType | undefined][] {
  const [, pointer, isTable] = FUNCTION_POINTER.exec(declaration) ?? [];
  if (pointer) {
    const target: CType = { kind: "pointer", target: undefined };
    return [[pointer, isTable ? { kind: "array", target, length: UNKNOWN } : target]];
  }
  const plain = (declaration.split("=")[0] ?? "").replace(TRAILING_ATTRIBUTES, "$1");
  const [first = "", ...others] = plain.trim().split(",");
  const specifiers = /^[\w\s]*(?=[\s*])/.exec(first.split(/[[:(]/)[0]?.trimEnd() ?? "")?.[0] ?? "";
  if (
    specifiers === "" ||
    /\b(?:struct|union|enum)\s*$/.test(specifiers) ||
    first.split("[")[0]?.includes("(")
  )
    return [];
  return [first.slice(specifiers.length), ...others].flatMap((declarator): [string, CType | undefined][] => {
    const [, stars, name, bounds] =
      /^([\s*]*)(?:(?:const|__\w+)[\s*]+)*(\w+)\s*(\[\w*\]?)?/.exec(declarator) ?? [];
    if (!name) return [];
    const target = typeFromText(`${specifiers} ${stars}`);
    const length = /^\[\d+\]$/.test(bounds ?? "") ? number(Number(bounds?.slice(1, -1))) : UNKNOWN;
    return [[name, bounds ? { kind: "array", target, length } : target]];
  });
}

/** The type that `declarations`, a run of variables without comments, gives to `name`. */
export function declaredType(declarations: string, name: string): CType | undefined {
  for (const declaration of declarations.split(/[;{}]/)) {
    const found =
      declaration.includes(name) && declaredIn(declaration).find(([declared]) => declared === name);
    if (found) return found[1];
  }
  return undefined;
}

/** A pointer, or the kind of integer that the kernel keeps addresses in. */
export function canHoldAddress(type: CType | undefined): boolean {
  return type?.kind === "pointer" || (type?.kind === "scalar" && /^(?:u?_?long|u?intptr_t)$/.test(type.name));
}

/** A count, a length or a status: an integer that is no address. */
export function isPlainInteger(type: CType | undefined): boolean {
  if (type?.kind !== "scalar" || canHoldAddress(type)) return false;
  return sizeOfTypeName(type.name) !== undefined && !/^(?:void|(?:__)?u64|uint64_t)$/.test(type.name);
}

export function isPointer(type: CType | undefined): type is Extract<CType, { kind: "pointer" | "array" }> {
  return type?.kind === "pointer" || type?.kind === "array";
}

export function targetOf(type: CType | undefined): CType | undefined {
  return isPointer(type) ? type.target : undefined;
}

export function isBoolean(type: CType | undefined): boolean {
  return type?.kind === "scalar" && (type.name === "bool" || type.name === "_Bool");
}

export function sizeOf(type: CType | undefined): Expression {
  if (!type) return UNKNOWN;
  if (type.kind === "pointer") return number(WORD_BYTES);
  if (type.kind === "array") return binary("*", type.length, sizeOf(type.target));
  const size = type.kind === "scalar" ? sizeOfTypeName(type.name) : undefined;
  if (size !== undefined) return number(size);
  if (type.name === "") return UNKNOWN;
  return { kind: "named", name: `sizeof(${type.kind === "record" ? "struct " : ""}${type.name})` };
}

export function bytesOf(type: CType | undefined): number | undefined {
  const size = sizeOf(type);
  return size.kind === "number" ? size.value : undefined;
}
