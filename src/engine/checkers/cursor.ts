/**
 * A cursor that is off its page when it is unmapped. Once paths have merged, where it stands is lost, so it is
 * checked at the branch that settles it, while the cursor is still where the map call put it.
 */
import { SEGMENT_LENGTHS } from "../../api/kernel.js";
import type { BlockId, Expression } from "../../ir/ir.js";
import { textOf } from "../../ir/source.js";
import { type CursorUnmap, cursorUnmapsOf, isBoundFor, strideOf } from "../cfg/lookahead.js";
import type { Frame } from "../state/frame.js";
import { reportFault } from "../state/give-up.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import type { State } from "../state/state.js";
import { subtract } from "../symbolic/linear.js";
import { ZERO } from "../symbolic/make.js";
import { type Term, mentions } from "../symbolic/term.js";
import { evaluate } from "../transfer/evaluate.js";
import { isStartOfMapping, maySpanPages } from "./bounds.js";

interface Standing {
  readonly unmap: CursorUnmap;
  readonly mapping: Mapping;
  readonly offset: Term;
}

function cursorsOf({ fn }: Frame, state: State): Standing[] {
  return cursorUnmapsOf(fn).flatMap((unmap) => {
    const address = state.variable(unmap.cursor);
    const mapping = address && state.mappingAt(address);
    const isChecked = mapping && isOwn(mapping) && !mapping.release && !maySpanPages(state, mapping);
    return address && isChecked ? { unmap, mapping, offset: subtract(address, mapping.base) } : [];
  });
}

function reportOffPage(frame: Frame, state: State, { unmap, mapping }: Standing, offset?: number): void {
  reportFault(
    { frame, state, trace: frame.atCall(unmap.call) },
    { kind: "mismatch", how: "off-page", mapping, offset },
  );
}

/** `isBound`: the way out is that of a loop which has run no round, as its callers seldom allow. */
export function checkStepBack(
  frame: Frame,
  state: State,
  to: BlockId,
  condition: Term,
  isBound: boolean,
): void {
  for (const cursor of cursorsOf(frame, state)) {
    const { unmap, mapping, offset } = cursor;
    const { stepBack } = unmap;
    if (stepBack.kind === "number" && stepBack.value === 0) continue;
    if (!isStartOfMapping(offset) || (isBound && !mentions(condition, mapping.base))) continue;
    if (isBoundFor(frame.fn, to, unmap)) {
      reportOffPage(frame, state, cursor, stepBack.kind === "number" ? -stepBack.value : undefined);
    }
  }
}

/** Whether `bound` is the length of the scatterlist or bio segment that `mapping` was made from. */
function isLengthOf({ origin: [{ site }] }: Mapping, bound: Expression): boolean {
  if (
    bound.kind !== "load" ||
    bound.place.key.kind !== "text" ||
    !SEGMENT_LENGTHS.includes(bound.place.key.value)
  )
    return false;
  const segment = /^\w+(?=(?:->|\.)\w+$)/.exec(textOf(bound.place.site))?.[0];
  return segment !== undefined && textOf(site).split(/\W+/).includes(segment);
}

/** A cursor that moves in step with a count from 0 to its segment's length ends past the page, if the segment ends with it. */
export function checkWalkToEnd(
  frame: Frame,
  state: State,
  head: BlockId,
  test: Expression,
  exit: BlockId,
): void {
  if (test.kind !== "binary" || test.operator !== "<" || test.left.kind !== "variable") return;
  const count = test.left.id;
  if (state.variable(count) !== ZERO) return;
  for (const cursor of cursorsOf(frame, state)) {
    const { unmap, mapping } = cursor;
    const stepsBack = unmap.stepBack.kind !== "number" || unmap.stepBack.value > 0;
    if (stepsBack || !isLengthOf(mapping, test.right) || !isBoundFor(frame.fn, exit, unmap)) continue;
    const instructions = [...frame.graph.loopAt(head).blocks].flatMap(
      (id) => frame.fn.blocks[id]?.instructions ?? [],
    );
    const [ofCursor, ofCount] = [unmap.cursor, count].map((id) => {
      const stride = strideOf(instructions, id);
      return stride && evaluate(frame, state.clone(), stride);
    });
    if (ofCursor && ofCursor === ofCount) reportOffPage(frame, state, cursor);
  }
}
