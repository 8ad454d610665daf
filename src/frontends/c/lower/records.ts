/** The members of structures and unions. */
import { argumentRanges, endOf, matchBrackets, tokenise } from "../syntax/tokens.js";
import { canHoldAddress, type CType, declaredIn } from "./types.js";

export interface Member {
  readonly name: string;
  readonly type: CType | undefined;
  /** The name that its cell goes by: members of a union that can hold an address share the first one's. */
  readonly cell: string;
}

const NESTED = /^(?:const\s+|volatile\s+)?(?:struct|union)\b[^{]*\{/;

function membersIn(declaration: string): Member[] {
  const end = declaration.lastIndexOf("}") + 1;
  if (!NESTED.test(declaration)) {
    return declaredIn(declaration.replace(/\{[^]*\}/, " ")).map(([name, type]) => ({
      name,
      type,
      cell: name,
    }));
  }
  const definition = declaration.slice(0, end);
  const named = declaredIn(`struct nested ${declaration.slice(end).replace(/\b__packed\b/, "")}`);
  if (named.length === 0) return membersOf(definition);
  const defined = (type: CType | undefined): CType | undefined => {
    if (type?.kind === "record") return { kind: "record", name: "", definition };
    return type?.kind === "pointer" || type?.kind === "array"
      ? { ...type, target: defined(type.target) }
      : type;
  };
  return named.map(([name, type]) => ({ name, type: defined(type), cell: name }));
}

/** `definition` is as in `union { … }`, without comments. Anonymous members give theirs, in their place. */
export function membersOf(definition: string): Member[] {
  const code = definition.replaceAll("#", " ");
  const tokens = tokenise(code);
  const open = tokens.findIndex(({ text }) => text === "{");
  const groups = argumentRanges(tokens, open, matchBrackets(tokens), ";").map(([first, last]) => {
    const [from, to] = [tokens[first], tokens[last]];
    return from && to ? membersIn(code.slice(from.start, endOf(to))) : [];
  });
  if (!tokens.slice(0, open).some(({ text }) => text === "union")) return groups.flat();

  const overlapping = groups.flatMap(([first]) => (first && canHoldAddress(first.type) ? first.cell : []));
  return groups
    .flat()
    .map((member) =>
      overlapping.includes(member.cell) ? { ...member, cell: overlapping[0] ?? "" } : member,
    );
}
