/** A method or a closure that leaves an unmapped address in its own state may use it when it is next called. */
import type { Block, Instruction, IrFunction } from "../../ir/ir.js";
import { isSameSite } from "../../ir/source.js";
import type { FunctionReport } from "../report.js";
import { judged } from "./verdicts.js";

/** `fn`, run again after it returns: with the same receiver and captures, and any arguments. */
function calledTwice(fn: IrFunction): IrFunction {
  const { blocks, parameters } = fn;
  const shift = blocks.length;
  const again = blocks.map(({ instructions, terminator: end, handler }): Block => ({
    instructions,
    handler: handler === undefined ? undefined : handler + shift,
    terminator:
      end.kind === "jump"
        ? { ...end, to: end.to + shift }
        : end.kind === "branch"
          ? { ...end, whenTrue: end.whenTrue + shift, whenFalse: end.whenFalse + shift }
          : end,
  }));
  const newArguments = parameters.map((variable): Instruction => ({
    kind: "assign",
    variable,
    value: { kind: "unknown" },
  }));
  const first = blocks.map((block): Block =>
    block.terminator.kind === "return"
      ? {
          ...block,
          instructions: [...block.instructions, ...newArguments],
          terminator: { kind: "jump", to: shift },
        }
      : block,
  );
  return { ...fn, blocks: [...first, ...again] };
}

/**
 * Adds the stale uses that only a second call shows. Another method is not tried: whether it may follow this one is
 * for their callers to say.
 */
export function withSecondCall(
  report: FunctionReport,
  analyse: (fn: IrFunction) => FunctionReport,
): FunctionReport {
  const { fn, faults, verdicts, context } = report;
  if (
    !context.leavesStaleAddress ||
    faults.length > 0 ||
    (fn.receiver === undefined && fn.captures.length === 0)
  )
    return report;
  const stale = analyse(calledTwice(fn)).faults.filter((fault) => fault.kind === "stale");
  if (stale.length === 0) return report;
  return {
    ...report,
    faults: stale,
    verdicts: verdicts.map((verdict) =>
      stale.some(({ mapping }) => isSameSite(mapping.origin[0].site, verdict.site))
        ? judged(verdict, ["finding"])
        : verdict,
    ),
  };
}
