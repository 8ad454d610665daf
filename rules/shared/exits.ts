/**
 * Finds where an unmap could be added. The engine shows one path that leaks, but a new statement runs
 * on every path through it. This ignores conditions, so it errs towards finding no place.
 */
import type { MappingKind } from "../../src/api/effects.js";
import type { BlockId, Call, IrFunction } from "../../src/ir/ir.js";
import type { Site } from "../../src/ir/source.js";
import { apiOf, areRelated, effectOf, isDispose, reachesMappings } from "./calls.js";

/** How many later mappings lie on top of the one that is followed, or that it is not known to be live. */
type Depth = number | "other";

/** Ends the walk of a loop that keeps mapping. */
const DEEPEST = 16;

export interface FollowedMapping {
  readonly map: Call;
  readonly kind: MappingKind;
  readonly unmaps: readonly Call[];
}

/** The ways out that every path reaches with the mapping live and the newest. */
export function exitsHolding(fn: IrFunction, mapping: FollowedMapping): Site[] {
  const exits = new Map<number, { site: Site; isHeld: boolean }>();
  const seen = new Set<string>();
  const pending: [BlockId, Depth][] = [[0, "other"]];
  for (const [id, depthAtEntry] of pending) {
    const block = fn.blocks[id];
    if (!block || seen.has(`${id}:${depthAtEntry}`)) continue;
    seen.add(`${id}:${depthAtEntry}`);

    let depth = depthAtEntry;
    for (const step of block.instructions) {
      if (step.kind !== "call") continue;
      if (block.handler !== undefined && !apiOf(step)) pending.push([block.handler, depth]);
      depth = depthAfter(step, depth, mapping);
    }

    const end = block.terminator;
    if (end.kind === "jump") pending.push([end.to, depth]);
    else if (end.kind === "branch") pending.push([end.whenTrue, depth], [end.whenFalse, depth]);
    else if (end.kind === "throw" && block.handler !== undefined) pending.push([block.handler, depth]);
    else if (end.kind !== "stop" && end.site) {
      const isHeld = depth === 0 && exits.get(end.site.start)?.isHeld !== false;
      exits.set(end.site.start, { site: end.site, isHeld });
    }
  }
  return [...exits.values()].filter(({ isHeld }) => isHeld).map(({ site }) => site);
}

function depthAfter(call: Call, depth: Depth, { map, kind, unmaps }: FollowedMapping): Depth {
  if (call === map) return 0;
  if (depth === "other" || unmaps.includes(call) || reachesMappings(call)) return "other";
  const effect = effectOf(call, "map") ?? effectOf(call, "unmap");
  if (effect ? !areRelated(effect.mapping, kind) : !isDispose(call)) return depth;
  const next = depth + (effect?.kind === "map" ? 1 : -1);
  return next < 0 || next > DEEPEST ? "other" : next;
}
