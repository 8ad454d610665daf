// Edits that change no behaviour. Each keeps every line where it is, so that findings can be compared by line.

const WRAPPED = {
  kmap_local_page: { parameters: ["page"], returns: true },
  kmap_local_folio: { parameters: ["folio", "offset"], returns: true },
  kmap_atomic: { parameters: ["page"], returns: true },
  kmap: { parameters: ["page"], returns: true },
  kunmap_local: { parameters: ["address"] },
  kunmap_atomic: { parameters: ["address"] },
  kunmap: { parameters: ["page"] },
};
const C_TYPES = {
  page: "struct page *",
  folio: "struct folio *",
  offset: "size_t ",
  address: "const void *",
};
const CALL = new RegExp(`(?<![\\w.>])(${Object.keys(WRAPPED).join("|")})\\(`, "g");
const FUNCTION_START = {
  c: /^\w[^;{}#]*?\b(\w+)\([^;{}]*\)\n\{$/gm,
  ts: /^(?:export )?(?:async )?function (\w+)\([^{}]*\)[^{}\n]*\{$/gm,
};

function range(length) {
  return Array.from({ length }, (_, n) => n);
}

/** Starts each function with unrelated branches, and one that nothing else in the file uses with an early return. */
export function withBranches(text, language, count) {
  const branches = range(count).map((n) => ` if (unrelated(${n})) unrelated(${-n});`);
  return text.replace(FUNCTION_START[language], (start, name) => {
    const isUsed = text.split(new RegExp(`\\b${name}\\b`)).length > 2 || /\binline\b/.test(start);
    return `${start}${branches.join("")}${isUsed ? "" : " if (unrelated(99)) return;"}`;
  });
}

/** Sends each map and unmap call through the outermost of `wrappers`. */
export function withWrappedCalls(text) {
  return text.replace(CALL, "wrapped_$1(");
}

export function wrapperNames() {
  return Object.keys(WRAPPED).map((name) => `wrapped_${name}`);
}

/** The definitions of wrappers that are `depth` deep. In TypeScript they call the runtime as `api`. */
export function wrappers(language, depth) {
  const definitions = Object.entries(WRAPPED).flatMap(([name, { parameters, returns }]) => {
    const nameAt = (level) => (level === depth ? `wrapped_${name}` : `wrapped_${name}_${level}`);
    return range(depth).map((level) => {
      const inner = level > 0 ? nameAt(level) : language === "c" ? name : `api.${name}`;
      const body = `${returns ? "return " : ""}${inner}(${parameters.join(", ")});`;
      if (language === "ts")
        return `export function ${nameAt(level + 1)}(${parameters.join(", ")}) { ${body} }`;
      const declared = parameters.map((parameter) => C_TYPES[parameter] + parameter).join(", ");
      return `void ${returns ? "*" : ""}${nameAt(level + 1)}(${declared})\n{\n\t${body}\n}`;
    });
  });
  const imports = language === "ts" ? ['import * as api from "eslint-plugin-kmap/runtime";'] : [];
  return [...imports, ...definitions, ""].join("\n");
}
