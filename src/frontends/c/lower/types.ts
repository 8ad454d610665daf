/** As much of C's types as it takes to scale pointer arithmetic and to tell a structure from a scalar. */
import { number, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { sizeOfTypeName, WORD_BYTES } from "../syntax/type-names.js";
import { binary } from "./arithmetic.js";

export type CType =
  /** Also every typedef, which may in truth be anything. */
  | { readonly kind: "scalar"; readonly name: string }
  | { readonly kind: "record"; readonly name: string }
  | { readonly kind: "pointer"; readonly target: CType | undefined }
  | { readonly kind: "array"; readonly target: CType | undefined; readonly length: Expression };

export const VOID_POINTER: CType = { kind: "pointer", target: { kind: "scalar", name: "void" } };
export const INTEGER: CType = { kind: "scalar", name: "long" };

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
  const base = isOpaque ? undefined : baseType(specifiers.match(/\w+/g) ?? []);
  return stars.reduce<CType | undefined>((target) => ({ kind: "pointer", target }), base);
}

/** The type that `declarations`, a run of variables or members without comments, gives to `name`. */
export function declaredType(declarations: string, name: string): CType | undefined {
  for (const declaration of declarations.split(/[;{}]/)) {
    if (!declaration.includes(name)) continue;
    const [first = "", ...others] = (declaration.split("=")[0] ?? "").trim().split(",");
    const specifiers = /^[\w\s]*(?=[\s*])/.exec(first.split(/[[:(]/)[0]?.trimEnd() ?? "")?.[0] ?? "";
    for (const declarator of [first.slice(specifiers.length), ...others]) {
      const [, stars, declared, bounds] =
        /^([\s*]*)(?:(?:const|__\w+)[\s*]+)*(\w+)\s*(\[\w*)?/.exec(declarator) ?? [];
      if (declared !== name || specifiers === "" || declarator.includes("(")) continue;
      const target = typeFromText(`${specifiers} ${stars}`);
      if (!bounds) return target;
      return {
        kind: "array",
        target,
        length: /^\[\d+$/.test(bounds) ? number(Number(bounds.slice(1))) : UNKNOWN,
      };
    }
  }
  return undefined;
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
