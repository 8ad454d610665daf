/** Unmapping. After a wrong unmap, the mapping that it was evidently meant for is released. */
import { type UnmapEffect, isStacked } from "../../api/effects.js";
import { checkUnmapOffset } from "../checkers/bounds.js";
import { checkUnidentified, wasReadFromMember } from "../checkers/mismatch.js";
import { checkOrder } from "../checkers/order.js";
import { checkPendingUse, checkUsable } from "../checkers/use.js";
import { REASONS } from "../reasons.js";
import type { Mismatch } from "../report.js";
import type { TransferContext } from "../state/context.js";
import { giveUp, reportFault } from "../state/give-up.js";
import { type Mapping, changed, isOwn, makersOf } from "../state/mapping.js";
import { mappingsReachedBy } from "../state/reach.js";
import type { State } from "../state/state.js";
import { baseOf, subtract } from "../symbolic/linear.js";
import { union } from "../symbolic/lists.js";
import { ZERO, cell } from "../symbolic/make.js";
import { possibleBases } from "../symbolic/operators.js";
import type { Term } from "../symbolic/term.js";
import { read } from "./memory.js";

/** `isSeen` is for `checkOrder`. */
export function release(
  context: TransferContext,
  mapping: Mapping,
  isSeen?: (other: Mapping) => boolean,
): void {
  const { state, trace } = context;
  // An address that has lost its index could be that of any element.
  if (mapping.segment) return giveUp(context, [mapping], REASONS.ambiguousElement(trace[0].site));
  for (const { site } of makersOf(mapping)) context.frame.unmapped.add(site);
  const released = changed(mapping, { release: trace });
  checkPendingUse(context, released);
  checkOrder(context, released, isSeen);
  state.update(mapping, { release: trace, overtakenBy: undefined, missedBy: undefined, isLent: undefined });
}

/** The function has unmapped one of its own mappings, by a call that maps nothing in its place. */
export function noteClosed(state: State, mapping: Mapping): void {
  if (isOwn(mapping) && isStacked(mapping.kind)) state.closed = union(state.closed, makersOf(mapping));
}

function releaseDirectly(context: TransferContext, mapping: Mapping): void {
  noteClosed(context.state, mapping);
  release(context, mapping);
}

function releaseWrongly(context: TransferContext, mapping: Mapping, how: Mismatch, argument?: Term): void {
  const blame = argument && wasReadFromMember(context, argument) ? "function" : undefined;
  reportFault(context, { kind: "mismatch", how, mapping }, { blame });
  releaseDirectly(context, mapping);
}

export function unmap(context: TransferContext, effect: UnmapEffect, argument: Term): void {
  const isIdentified =
    effect.mapping === "kmap" ? unmapPage(context, argument) : unmapAddress(context, effect, argument);
  if (!isIdentified) checkUnidentified(context, effect, argument);
}

/** The end of a `using` scope, which picks the right unmap by itself. */
export function dispose(context: TransferContext, address: Term): void {
  const { state, trace } = context;
  const mapping = state.mappingAt(address);
  if (!mapping) giveUp(context, mappingsReachedBy(state, [address]), REASONS.ambiguousUnmap(trace[0].site));
  else if (checkUsable(context, mapping, "unmap")) releaseDirectly(context, mapping);
}

function withPage(mappings: readonly Mapping[], page: Term): Mapping | undefined {
  return mappings.findLast((mapping) => mapping.page === page);
}

function unmapPage(context: TransferContext, page: Term): boolean {
  const { state } = context;
  const byAddress = state.mappingAt(page);
  if (byAddress) {
    if (!checkUsable(context, byAddress, "unmap")) return true;
    if (byAddress.kind === "kmap") releaseWrongly(context, byAddress, "address-for-page", page);
    else releaseWrongly(context, byAddress, "wrong-function");
    return true;
  }
  const mapping = withPage(state.live("kmap"), page) ?? withPage(state.stack(), page);
  if (mapping?.kind === "kmap") releaseDirectly(context, mapping);
  else if (mapping) releaseWrongly(context, mapping, "wrong-function");
  return mapping !== undefined;
}

function unmapAddress(context: TransferContext, effect: UnmapEffect, address: Term): boolean {
  const { state } = context;
  const mapping = state.mappingAt(address) ?? onlyPossibility(state, effect, address);
  if (!mapping) return unmapNonAddress(context, effect, address);
  if (!checkUsable(context, mapping, "unmap")) return true;
  if (mapping.kind !== effect.mapping) {
    releaseWrongly(context, mapping, "wrong-function");
    return true;
  }
  if (baseOf(address)) checkUnmapOffset(context, mapping, subtract(address, mapping.base));
  releaseDirectly(context, mapping);
  return true;
}

/** What is derived from the address of one live mapping is taken for an address in it when it is unmapped. */
function onlyPossibility(state: State, effect: UnmapEffect, address: Term): Mapping | undefined {
  const [only, another] = possibleBases(address).flatMap((base) => state.mappingAt(base) ?? []);
  const isUsable = only?.kind === effect.mapping && !only.release && only.owner !== "other-context";
  return isUsable && !another ? only : undefined;
}

function unmapNonAddress(context: TransferContext, effect: UnmapEffect, argument: Term): boolean {
  const { state } = context;
  if (effect.mapping === "vmap" && context.frame.semantics.hasPointers) return false;
  const byPage = withPage(state.live(), argument);
  const held = state.mappingAt(read(state, cell(argument, ZERO)));
  if (byPage)
    releaseWrongly(
      context,
      byPage,
      byPage.kind === effect.mapping ? "page-for-address" : "wrong-function",
      argument,
    );
  else if (held && !held.release) releaseWrongly(context, held, "holder-for-address");
  else return false;
  return true;
}
