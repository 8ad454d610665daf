/** Allocates terms. Each layout is spelt out in one place, so that V8 meets no other. */
import {
  type Access,
  type Application,
  type Leaf,
  type Part,
  type SumTerm,
  type Term,
  type Traits,
  CONTAINS,
  NO_TERMS,
  anchorOf,
} from "./term.js";

/** As many as V8 keeps in a small integer. */
const FINGERPRINT_BITS = 30;

let lastId = 0;

type Mutable<Type> = { -readonly [Key in keyof Type]: Type[Key] };

const LEAF_CONTENTS: Readonly<Record<string, number>> = CONTAINS;

export function newLeaf<Kind extends Term["kind"], Name extends string>(
  kind: Kind,
  name: Name,
  value: number,
  traits: Traits,
): Leaf<Kind> & { readonly name: Name } {
  const id = ++lastId;
  const isLocal = kind === "symbol" && name !== "input";
  const contents = isLocal ? 0 : (LEAF_CONTENTS[kind === "symbol" ? name : kind] ?? 0);
  const fingerprint = isLocal || contents !== 0 ? 1 << (id % FINGERPRINT_BITS) : 0;
  const leaf: Mutable<Leaf<Kind>> & { name: Name } = {
    kind,
    id,
    operands: NO_TERMS,
    size: 1,
    contents,
    fingerprint,
    newest: undefined,
    next: undefined,
    value,
    name,
    traits,
  };
  if (isLocal) leaf.newest = leaf as Term;
  return leaf;
}

export function newerOf(left: Term | undefined, right: Term | undefined): Term | undefined {
  return left === undefined || (right !== undefined && right.id > left.id) ? right : left;
}

/** Adds to a new term what it has from its operands. */
function summed<Made extends Omit<Mutable<Term>, "kind">>(term: Made): Made {
  term.operands.forEach((operand) => {
    term.size += operand.size;
    term.contents |= operand.contents;
    term.fingerprint |= operand.fingerprint;
    term.newest = newerOf(term.newest, operand.newest);
  });
  return term;
}

export function newAccess<Kind>(
  kind: Kind,
  base: Term,
  index: Term,
  operands: readonly Term[],
): Access<Kind> {
  return summed({
    kind,
    id: ++lastId,
    operands,
    size: 1,
    contents: 0,
    fingerprint: 0,
    newest: undefined,
    next: undefined,
    base,
    index,
    anchor: anchorOf(base),
  });
}

export function newSum(constant: number, parts: readonly Part[]): SumTerm {
  const operands = parts.map(({ atom }) => atom);
  return summed({
    kind: "sum",
    id: ++lastId,
    operands,
    size: 1,
    contents: 0,
    fingerprint: 0,
    newest: undefined,
    next: undefined,
    constant,
    parts,
    normal: undefined,
  });
}

export function newApplication<Kind, Head>(
  kind: Kind,
  head: Head,
  operands: readonly Term[],
  contents: number,
): Application<Kind, Head> {
  return summed({
    kind,
    id: ++lastId,
    operands,
    size: 1,
    contents,
    fingerprint: 0,
    newest: undefined,
    next: undefined,
    head,
  });
}
