/** Questions about the calls in a function's IR. */
import { type ApiFunction, type Effect, type MappingKind, isStacked } from "../../src/api/effects.js";
import type { Trace } from "../../src/engine/report.js";
import { type Call, DISPOSE, type IrFunction } from "../../src/ir/ir.js";
import { callsOf } from "../../src/ir/operands.js";
import { isSameSite, type Site } from "../../src/ir/source.js";

export function apiOf(call: Call | undefined): ApiFunction | undefined {
  return call?.callee.kind === "api" ? call.callee : undefined;
}

export function effectOf<Kind extends Effect["kind"]>(
  call: Call | undefined,
  kind: Kind,
): Extract<Effect, { kind: Kind }> | undefined {
  const effect = apiOf(call)?.effect;
  return effect?.kind === kind ? (effect as Extract<Effect, { kind: Kind }>) : undefined;
}

/** The unmap at the end of a `using` scope, or one written as `[Symbol.dispose]()`. */
export function isDispose(call: Call | undefined): boolean {
  return call?.callee.kind === "method" && call.callee.name === DISPOSE;
}

/** The address or page that an unmap call is given. */
export function unmapArgument(call: Call | undefined): Site | undefined {
  const effect = effectOf(call, "unmap");
  const site = effect && call?.argumentSites[effect.argument];
  // What a macro makes of its argument has the place of the whole use.
  return site && call && !isSameSite(site, call.site) ? site : undefined;
}

/** Whether mappings of the two kinds are unmapped from the same stack or pool. */
export function areRelated(one: MappingKind, other: MappingKind): boolean {
  return one === other || (isStacked(one) && isStacked(other));
}

/** The API call of a trace that goes through no helper. */
export function directCall(trace: Trace | undefined): Call | undefined {
  const call = trace?.length === 1 ? trace[0].call : undefined;
  return apiOf(call) && call;
}

/** Keeps one item for each call in the source, in source order. */
export function oncePerSite<Item>(items: readonly Item[], siteOf: (item: Item) => Site): Item[] {
  const bySite = new Map(items.map((item) => [`${siteOf(item).start}-${siteOf(item).end}`, item]));
  return [...bySite.values()].sort((one, other) => siteOf(one).start - siteOf(other).start);
}

/** One for each call in the source, in source order. */
export function writtenCallsOf(fn: IrFunction): Call[] {
  return oncePerSite(callsOf(fn), (call) => call.site);
}

/** Whether `call` goes to a function of the program that maps or unmaps, at any depth. */
export function reachesMappings(call: Call, seen = new Set<IrFunction>()): boolean {
  const { callee } = call;
  const target = callee.kind === "method" ? callee.declared : callee;
  const body = target?.kind === "function" && target.mayReachApi() ? target.body() : undefined;
  if (!body || seen.has(body)) return false;
  seen.add(body);
  return writtenCallsOf(body).some(
    (inner) => effectOf(inner, "map") ?? effectOf(inner, "unmap") ?? reachesMappings(inner, seen),
  );
}

/** The name of the variable that the result of `call` goes straight into. */
export function holderOf(fn: IrFunction, call: Call): string | undefined {
  const block = fn.blocks.find(({ instructions }) => instructions.includes(call));
  let holder = call.result;
  for (const step of block?.instructions.slice(block.instructions.indexOf(call) + 1) ?? []) {
    if (holder === undefined || fn.variables[holder]?.name) break;
    if (step.kind !== "assign" && step.kind !== "await") continue;
    if (step.value?.kind !== "variable" || step.value.id !== holder) continue;
    holder = step.kind === "assign" ? step.variable : step.result;
  }
  return holder === undefined ? undefined : fn.variables[holder]?.name;
}
