/** Before a call that is given one element of an array segment, splits that element off. */
import { REASONS } from "../reasons.js";
import type { TransferContext } from "../state/context.js";
import { giveUp } from "../state/give-up.js";
import {
  type Element,
  type SegmentMapping,
  guardAt,
  indexFor,
  mayContain,
  rememberedIndex,
  segmentsOf,
  split,
  surelyContains,
  templatesOf,
  wasMapped,
} from "../state/segments.js";
import type { State } from "../state/state.js";
import { ZERO } from "../symbolic/make.js";
import { type PathCondition, assume } from "../symbolic/path-condition.js";
import { complementOf } from "../symbolic/range.js";
import { type Term, parentOf } from "../symbolic/term.js";

/** The index of the element that `operand` names: by its address, by its page, or by the record that holds it. */
function indexNamedBy(state: State, mapping: SegmentMapping, operand: Term): Term | undefined {
  const { base } = mapping;
  if (operand.kind === "closure")
    return operand.operands.flatMap((part) => indexNamedBy(state, mapping, part) ?? [])[0];
  const records = templatesOf(state, mapping).flatMap(({ place }) =>
    place.index.kind === "text" ? (parentOf(place) ?? []) : [],
  );
  const templates = mapping.kind === "kmap" && !mapping.release ? [mapping.page, ...records] : records;
  return (
    rememberedIndex(operand, base) ??
    templates.flatMap((template) => indexFor(template, base, operand) ?? [])[0]
  );
}

function elementNamedBy(state: State, operands: readonly Term[]): Element | undefined {
  const named = segmentsOf(state).flatMap((mapping) =>
    operands.flatMap((operand) => {
      const index = indexNamedBy(state, mapping, operand);
      // An array cannot be told from the address of its first record, which matters only at that end.
      const isDoubtful = index === ZERO && operand.kind !== "cell" && !rememberedIndex(operand, mapping.base);
      const element = index && { mapping, index };
      return element && (isDoubtful ? surelyContains : mayContain)(state, element) ? element : [];
    }),
  );
  return named.find((element) => surelyContains(state, element)) ?? named[0];
}

/** The ways in which an index can turn out mapped, or a hole. */
function casesOf(state: State, element: Element): { facts: PathCondition | undefined; isHole: boolean }[] {
  const isMapped = !element.mapping.segment.hasHoles || wasMapped(state, element);
  if (isMapped !== undefined) return [{ facts: state.facts, isHole: !isMapped }];
  const guard = guardAt(element);
  const met = guard.reduce<PathCondition | undefined>(
    (facts, { term, range }) => facts && assume(facts, term, range),
    state.facts,
  );
  const missed = guard.flatMap(({ term, range }) =>
    complementOf(range).map((other) => assume(state.facts, term, other)),
  );
  return [
    { facts: met, isHole: false },
    ...(guard.length > 0 ? missed : [state.facts]).map((facts) => ({ facts, isHole: true })),
  ];
}

/** Undefined if the operands name no element. Otherwise they have to be evaluated again, in each of the states. */
export function splitNamedElement(context: TransferContext, operands: readonly Term[]): State[] | undefined {
  const { state, trace } = context;
  const element = elementNamedBy(state, operands);
  if (!element) return undefined;
  if (!surelyContains(state, element)) {
    giveUp(context, [element.mapping], REASONS.ambiguousElement(trace[0].site));
    return [state];
  }
  return casesOf(state, element).flatMap(({ facts, isHole }) => {
    if (!facts) return [];
    const branch = state.clone();
    branch.learn(facts);
    split(branch, element, isHole);
    return branch;
  });
}
