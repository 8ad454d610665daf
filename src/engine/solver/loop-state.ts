/** Brings a state that arrives at the head of a loop into a form that later rounds can come back to. */
import { isStacked } from "../../api/effects.js";
import type { BlockId } from "../../ir/ir.js";
import { checkLostMappings } from "../checkers/leak.js";
import { checkSlots } from "../checkers/nesting.js";
import { LIMITS } from "../limits.js";
import { REASONS } from "../reasons.js";
import type { Frame } from "../state/frame.js";
import { giveUp } from "../state/give-up.js";
import { type Mapping, areSiblings, isOwn } from "../state/mapping.js";
import { collectGarbage, dropDeadFacts } from "../state/prune.js";
import { mappingsReachedBy } from "../state/reach.js";
import { renumberMappings } from "../state/renumber.js";
import { isTemplate, segmentsOf } from "../state/segments.js";
import { type State, valuesOf } from "../state/state.js";
import { number } from "../symbolic/make.js";
import { subtract } from "../symbolic/linear.js";
import { mayBeAddress } from "../symbolic/operators.js";
import { isFromCaller } from "../symbolic/term.js";
import { boundOfLoop, roundsLeft } from "../transfer/branch.js";
import { foldArrays } from "./folding.js";
import type { LoopHead } from "./loop.js";

/** Gives up on the live mappings of a call that adds one in each round, where they have not been folded. */
function boundLiveMappings(
  frame: Frame,
  state: State,
  head: BlockId,
  isShort: (mapping: Mapping) => boolean,
): void {
  const { foldsArrays } = frame.entry.pass;
  for (const mapping of state.live().filter(isOwn)) {
    const siblings = state.live().filter((other) => areSiblings(other, mapping));
    const isCounted = isStacked(mapping.kind) && !foldsArrays;
    const { call, site } = mapping.origin[0];
    if (
      !call ||
      siblings.length <= (isCounted ? frame.options.maxNesting : LIMITS.loopMappings) ||
      isShort(mapping)
    )
      continue;
    const context = { frame, state, trace: mapping.origin };
    if (isStacked(mapping.kind) && !isCounted) {
      const bound = boundOfLoop(frame, state, head);
      checkSlots(context, {
        count: subtract(bound, number(siblings.length)),
        live: [],
        growth: { by: "loop", bound },
      });
    }
    state.untracked = [...state.untracked, call];
    giveUp(
      context,
      state.mappings.filter((other) => areSiblings(other, mapping)),
      REASONS.loopMappings(site),
    );
  }
}

/** Segments that do not join up would be one more in each round. */
function boundSegments(frame: Frame, state: State): void {
  for (const mapping of segmentsOf(state)) {
    const siblings = segmentsOf(state).filter((other) => areSiblings(other, mapping));
    if (siblings.length > LIMITS.segments)
      giveUp({ frame, state, trace: mapping.origin }, siblings, REASONS.vagueSegment(mapping.origin[0].site));
  }
}

/** An unmapped address in a cell that is another in each round would make a new property state each time. */
function boundStaleCells(frame: Frame, state: State, hasManyStates: boolean): void {
  for (const { place, value } of state.cells) {
    const { index } = place;
    const isFixed =
      isFromCaller(place) && (index.kind !== "number" || Math.abs(index.value) <= LIMITS.unrolling.rounds);
    if (!mayBeAddress(value) || isTemplate(place) || (isFixed && !hasManyStates)) continue;
    const stale = mappingsReachedBy(state, [value]).filter(({ release }) => release);
    for (const mapping of stale) {
      const trace = mapping.release ?? mapping.origin;
      giveUp({ frame, state, trace }, [mapping], REASONS.staleInMemory(trace[0].site), "follow");
    }
    if (stale.length > 0) state.put(place, state.havoc(value));
  }
}

export function normaliseAtLoopHead(frame: Frame, state: State, head: BlockId, loop: LoopHead): void {
  const { graph, entry } = frame;
  if (state.mappings.length > 0) {
    checkLostMappings(frame, state);
    collectGarbage(state);
    const left = roundsLeft(frame, state, head);
    const { calls, fixedIndices } = graph.loopAt(head);
    const isFilling = (mapping: Mapping): boolean =>
      isOwn(mapping) && calls.some((call) => call === mapping.origin[0].call);
    const isShort = (mapping: Mapping): boolean =>
      left + state.mappings.filter((other) => areSiblings(other, mapping)).length <= LIMITS.unrolling.rounds;
    foldArrays(state, {
      variables: valuesOf(state.variables.filter(({ id }) => graph.isLive(id, head))),
      starts: loop.counterStarts(),
      isFilling,
      mayStart: (mapping) =>
        isFilling(mapping) && !isShort(mapping) && (entry.pass.foldsArrays || !isStacked(mapping.kind)),
      isFixed: (index) => index.kind === "number" && fixedIndices.includes(index.value),
      mayUnmap: graph.mayMapInLoop(head),
    });
    boundSegments(frame, state);
    boundLiveMappings(frame, state, head, (mapping) => isShort(mapping) || !isFilling(mapping));
    boundStaleCells(
      frame,
      state,
      left > LIMITS.unrolling.rounds && loop.propertyStates > LIMITS.statesWithStaleCells,
    );
  }
  state.retired = state.retired.filter((mapping) => isFromCaller(mapping.page));
  collectGarbage(state);
  dropDeadFacts(state);
  renumberMappings(state);
}
