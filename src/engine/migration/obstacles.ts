/**
 * May this `kmap` or `kmap_atomic` become local? These look on as the paths are explored, and note what
 * depends on something that the conversion would take away. They never change a state.
 */
import { type Effect, PAGE_SIZE, isStacked } from "../../api/effects.js";
import type { Expression, Instruction } from "../../ir/ir.js";
import { operandsOf, subexpressionsOf } from "../../ir/operands.js";
import type { Site } from "../../ir/source.js";
import type { Answer } from "../effects/effects.js";
import type { Obstacle } from "../report.js";
import type { Invocation, TransferContext } from "../state/context.js";
import type { Frame } from "../state/frame.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import { type Reach, isGlobal, mappingsReachedBy } from "../state/reach.js";
import type { State } from "../state/state.js";
import { baseOf, subtract } from "../symbolic/linear.js";
import { rangeOf } from "../symbolic/path-condition.js";
import { between, isWithin } from "../symbolic/range.js";
import { type Term, operandsIf } from "../symbolic/term.js";
import { evaluate } from "../transfer/evaluate.js";

type Deprecated = "kmap" | "atomic";

/** What stands in for the callers' mappings may stand for one of either kind. */
function obstruct(
  { frame, state, trace }: TransferContext,
  reason: Obstacle,
  to: Deprecated,
  among = state.live(),
): void {
  for (const mapping of among) {
    if (mapping.kind === to || mapping.owner === "frame")
      frame.observe(state, trace, { kind: "obstacle", reason, mapping, to });
  }
}

function obstructBoth(context: TransferContext, reason: Obstacle, among: readonly Mapping[]): void {
  obstruct(context, reason, "kmap", among);
  obstruct(context, reason, "atomic", among);
}

export function holdsDeprecated({ mappings }: State): boolean {
  return mappings.some(
    ({ kind, owner, release }) => !release && (kind === "kmap" || kind === "atomic" || owner === "frame"),
  );
}

/** The first place in `expression` that is in a global, or is reached through one. */
function globalUseIn(frame: Frame, state: State, expression: Expression | undefined): Site | undefined {
  if (!expression) return undefined;
  const isInGlobal =
    expression.kind === "load" && isGlobal(evaluate(frame, state.clone(), expression.place.base));
  return isInGlobal
    ? expression.place.site
    : subexpressionsOf(expression).flatMap((inner) => globalUseIn(frame, state, inner) ?? [])[0];
}

/** Without `kmap_atomic`, another task may run in the middle of a use of global state. */
export function inspectExpression(frame: Frame, state: State, expression: Expression | undefined): void {
  const site = state.live("atomic").length > 0 ? globalUseIn(frame, state, expression) : undefined;
  if (site) obstruct({ frame, state, trace: frame.at(site) }, "per-cpu", "atomic");
}

export function inspectInstruction(frame: Frame, state: State, instruction: Instruction): void {
  for (const operand of operandsOf(instruction)) inspectExpression(frame, state, operand);
  if (instruction.kind !== "store" && instruction.kind !== "await") return;
  const context = { frame, state, trace: frame.at(instruction.site) };
  const valueOf = (expression: Expression): Term => evaluate(frame, state.clone(), expression);
  if (instruction.kind === "await") {
    if (!instruction.value || !operandsIf(valueOf(instruction.value), "promise"))
      obstruct(context, "await", "kmap");
  } else if (isGlobal(valueOf(instruction.place.base))) {
    obstruct(context, "per-cpu", "atomic");
    obstructBoth(context, "shared", mappingsReachedBy(state, [valueOf(instruction.value)]));
  }
}

export function inspectExit(context: TransferContext): void {
  obstructBoth(context, "handed-over", context.state.live().filter(isOwn));
}

export function inspectHandOff(context: TransferContext, values: readonly Term[]): void {
  obstructBoth(context, "shared", mappingsReachedBy(context.state, values));
}

function isOpen(answer: Answer): boolean {
  return answer.kind !== "no" || answer.assuming !== undefined;
}

/** `answer` is whether the callee may count on the atomic section. */
export function inspectAtomicCall(context: TransferContext, answer: Answer): void {
  if (isOpen(answer)) obstruct(context, answer.kind === "yes" ? "per-cpu" : "unknown-call", "atomic");
}

/** `answer` is whether the callee may keep the address that it is given, or look it up by its page. */
export function inspectExposure(context: TransferContext, mapping: Mapping, answer: Answer): void {
  if (isOpen(answer)) obstruct(context, "unknown-call", "kmap", [mapping]);
}

/** `reach` is what the callee can get at. */
export function inspectUnseenCall(context: TransferContext, reach: Reach): void {
  obstruct(context, "unknown-call", "atomic");
  obstruct(
    context,
    "unknown-call",
    "kmap",
    context.state.live("kmap").filter(({ base, page }) => reach.has(base) || reach.covers(page)),
  );
}

function variableHolding({ frame, state }: TransferContext, mapping: Mapping): string | undefined {
  const isInPage = (value: Term): boolean =>
    baseOf(value) === mapping.base &&
    isWithin(rangeOf(subtract(value, mapping.base), state.facts), between(0, PAGE_SIZE - 1));
  const ids = state.variables.filter(({ value }) => isInPage(value)).map(({ id }) => id);
  return ids.sort((a, b) => a - b).flatMap((id) => frame.fn.variables[id]?.name ?? [])[0];
}

/** As local mappings, those of `kmap` would have to go in stack order too. */
function inspectUnmap(invocation: Invocation, mapping: Mapping | undefined, isDeprecated: boolean): void {
  const { frame, state, trace } = invocation;
  const live = state
    .live()
    .filter(({ kind, owner }) => kind !== "vmap" && owner !== "other-context" && owner !== "frame");
  const later = mapping ? live.slice(live.indexOf(mapping) + 1) : live.filter(isOwn);
  if (later.length > 0) obstruct(invocation, "order", "kmap", mapping ? [mapping, ...later] : later);
  if (isDeprecated)
    frame.observe(state, trace, {
      kind: "deprecated-unmap",
      mapping,
      address: mapping && variableHolding(invocation, mapping),
    });
}

export function inspectDispose(invocation: Invocation, address: Term): void {
  const mapping = invocation.state.mappingAt(address);
  if (mapping && !mapping.release) inspectUnmap(invocation, mapping, true);
}

export function inspectApiCall(invocation: Invocation, effect: Effect): void {
  const { frame, state, args } = invocation;
  if (effect.kind === "unmap" && effect.mapping !== "vmap") {
    const argument = args[effect.argument];
    const named = state
      .live()
      .findLast((mapping) =>
        effect.mapping === "kmap"
          ? mapping.page === argument
          : argument && state.mappingAt(argument) === mapping,
      );
    return inspectUnmap(
      invocation,
      named?.kind === effect.mapping ? named : undefined,
      effect.mapping !== "local",
    );
  }
  if (!holdsDeprecated(state)) return;
  if (effect.kind === "per-cpu") obstruct(invocation, "per-cpu", "atomic");
  if (effect.kind === "access" && effect.operation === "user-copy")
    obstruct(invocation, "user-copy", "atomic");
  if (effect.kind === "page-address") obstruct(invocation, "page-address", "kmap");
  const slots =
    effect.kind === "page-helper" ? effect.slots : Number(effect.kind === "map" && effect.mapping !== "vmap");
  const held = state.live().filter(({ kind }) => isStacked(kind) || kind === "kmap");
  if (slots > 0 && (held.length + slots > frame.options.maxNesting || held.some(({ segment }) => segment)))
    obstruct(invocation, "depth", "kmap");
}
