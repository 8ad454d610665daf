/**
 * Ways out of statements, and the `finally` and `using` code on the way.
 *
 * Cleanup code is lowered once. Each way in sets a selector, which picks the way on afterwards.
 */
import { number, variable } from "../../../ir/builder.js";
import type { BlockId, Expression, VariableId } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import type { Lowering } from "./lowering.js";
import { binary } from "./values.js";

export interface JumpTarget {
  readonly kind: "loop" | "switch" | "labelled";
  readonly labels: readonly string[];
  readonly done: BlockId;
  /** Where `continue` goes. */
  readonly next?: BlockId;
}

export interface Cleanup {
  readonly kind: "cleanup";
  readonly entry: BlockId;
  readonly selector: VariableId;
  /** For each value of the selector, emits what follows the cleanup. */
  readonly waysOn: (() => void)[];
  readonly handler: BlockId;
  readonly outerHandler: BlockId | undefined;
}

export type Frame = JumpTarget | Cleanup;

export function withTarget(lowering: Lowering, target: JumpTarget, lowerBody: () => void): void {
  lowering.frames.push(target);
  lowerBody();
  lowering.frames.pop();
}

export function lowerJump(lowering: Lowering, kind: "break" | "continue", label: string | undefined): void {
  const isTarget = (frame: Frame): frame is JumpTarget => {
    if (frame.kind === "cleanup") return false;
    if (label !== undefined) return frame.labels.includes(label);
    return frame.kind === "loop" || (frame.kind === "switch" && kind === "break");
  };
  const target = lowering.frames.findLast(isTarget);
  const to = kind === "break" ? target?.done : target?.next;
  if (!target || to === undefined) return lowering.end({ kind: "stop" });
  unwind(lowering, lowering.frames.indexOf(target), () => lowering.jump(to));
}

export function lowerReturn(lowering: Lowering, given: Expression | undefined, site: Site): void {
  const value = lowering.generator?.lastStep(given, site) ?? given;
  if (!hasCleanup(lowering)) return lowering.end({ kind: "return", value, site });
  const result = (lowering.pendingResult ??= lowering.newVariable());
  if (value) lowering.assign(result, value);
  lowering.emit({ kind: "leave", site });
  unwind(lowering, 0, () => lowering.end({ kind: "return", value: value && variable(result) }));
}

export function lowerThrow(lowering: Lowering, site: Site): void {
  if (hasCleanup(lowering)) lowering.emit({ kind: "leave", site });
  lowering.end({ kind: "throw", site });
}

/** From here until `closeCleanup`, every way out leads through the cleanup code. */
export function openCleanup(lowering: Lowering): Cleanup {
  const handler = lowering.newBlock();
  const cleanup: Cleanup = {
    kind: "cleanup",
    entry: lowering.newBlock(),
    selector: lowering.newVariable({ isSelector: true }),
    waysOn: [],
    handler,
    outerHandler: lowering.setHandler(handler),
  };
  lowering.frames.push(cleanup);
  return cleanup;
}

export function closeCleanup(lowering: Lowering, cleanup: Cleanup, lowerCode: () => void): void {
  const next = lowering.newBlock();
  lowering.frames.pop();
  goThrough(lowering, cleanup, () => lowering.jump(next));
  lowering.setHandler(cleanup.outerHandler);
  lowering.enter(cleanup.handler);
  goThrough(lowering, cleanup, () => lowering.end({ kind: "throw" }));
  lowering.enter(cleanup.entry);
  lowerCode();
  dispatch(lowering, cleanup, 0, cleanup.waysOn.length);
  lowering.enter(next);
}

export function hasCleanup(lowering: Lowering): boolean {
  return lowering.frames.some((frame) => frame.kind === "cleanup");
}

/** Runs the cleanups of the frames from `depth` up, and then `finish`. */
function unwind(lowering: Lowering, depth: number, finish: () => void): void {
  const cleanup = lowering.frames.slice(depth).findLast((frame) => frame.kind === "cleanup");
  if (cleanup) goThrough(lowering, cleanup, () => unwind(lowering, depth, finish));
  else finish();
}

function goThrough(lowering: Lowering, cleanup: Cleanup, wayOn: () => void): void {
  lowering.assign(cleanup.selector, number(cleanup.waysOn.push(wayOn) - 1));
  lowering.jump(cleanup.entry);
}

/** By halves, so that a thousand exits do not each pass a thousand tests. */
function dispatch(lowering: Lowering, cleanup: Cleanup, from: number, to: number): void {
  if (to - from === 1) return cleanup.waysOn[from]?.();
  const middle = (from + to) >> 1;
  const isBelow = binary("<", variable(cleanup.selector), number(middle));
  lowering.when(isBelow, () => dispatch(lowering, cleanup, from, middle));
  dispatch(lowering, cleanup, middle, to);
}
