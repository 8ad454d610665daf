/** One order for all terms, which gives sums a normal form. */
import type { Term } from "./term.js";

/** The first part of a sum is taken for the pointer in it, so likely pointers go first. */
const RANKS: Readonly<Record<Term["kind"], number>> = {
  reference: 0,
  sum: 1,
  number: 2,
  mapping: 4,
  object: 5,
  symbol: 6,
  operation: 7,
  closure: 8,
  global: 9,
  named: 10,
  null: 11,
  text: 12,
  cell: 13,
};
const INPUT_RANK = 3;

function rankOf(term: Term): number {
  return term.kind === "symbol" && term.name === "input" ? INPUT_RANK : RANKS[term.kind];
}

function depthOf(term: Term): number {
  return term.kind === "cell" ? 1 + depthOf(term.base) : 0;
}

function labelOf(term: Term): string | number {
  if (term.kind === "sum") return term.constant;
  if (term.kind === "operation") return term.head;
  if (term.kind === "named" || term.kind === "text" || term.kind === "global") return term.name;
  return "value" in term ? term.value : 0;
}

/** Negative if `left` goes first. A member goes right after what holds it. */
export function compare(left: Term, right: Term): number {
  if (left === right) return 0;
  const deeper = depthOf(left) - depthOf(right);
  if (left.kind === "cell" && deeper > 0) return compare(left.base, right) || 1;
  if (right.kind === "cell" && deeper < 0) return compare(left, right.base) || -1;
  const byRank = rankOf(left) - rankOf(right);
  if (byRank !== 0) return byRank;
  const label = labelOf(left);
  if (label !== labelOf(right)) return label < labelOf(right) ? -1 : 1;
  const differs = left.operands.findIndex((operand, at) => operand !== right.operands[at]);
  const first = differs < 0 ? undefined : left.operands[differs];
  if (!first) return left.operands.length - right.operands.length || left.id - right.id;
  const second = right.operands[differs];
  return second ? compare(first, second) : 1;
}
