/** What is bound to become of a cursor, read from the code alone. */
import type { BlockId, Call, Expression, Instruction, IrFunction, VariableId } from "../../ir/ir.js";
import { apiCallsOf, successorsOf, targetOf } from "../../ir/operands.js";
import { memo } from "../../util/maps.js";

/** An unmap of a variable, or of a fixed distance before it. */
export interface CursorUnmap {
  readonly call: Call;
  readonly cursor: VariableId;
  /** In bytes: 0, a positive number, or the size of a type. */
  readonly stepBack: Expression;
}

const NO_STEP: Expression = { kind: "number", value: 0 };

/** `cursor`, `cursor - 1`, or the result of `cursor.add(-4)`. */
function cursorIn(fn: IrFunction, argument: Expression | undefined): Omit<CursorUnmap, "call"> | undefined {
  if (argument?.kind === "binary" && argument.operator === "-" && argument.left.kind === "variable") {
    const { left, right } = argument;
    const step = right.kind === "binary" && right.operator === "*" ? [right.left, right.right] : [right];
    const isFixed = step.every((part) => (part.kind === "number" ? part.value > 0 : part.kind === "named"));
    return isFixed ? { cursor: left.id, stepBack: right } : undefined;
  }
  if (argument?.kind !== "variable") return undefined;
  if (fn.variables[argument.id]?.name) return { cursor: argument.id, stepBack: NO_STEP };
  const maker = makerOf(fn, argument.id);
  if (maker?.kind !== "call" || maker.callee.name !== "add" || maker.receiver?.kind !== "variable")
    return undefined;
  const [distance] = maker.arguments;
  if (distance?.kind !== "number" || distance.value >= 0) return undefined;
  const { id } = maker.receiver;
  const copy = fn.variables[id]?.name ? undefined : makerOf(fn, id);
  const cursor = copy?.kind === "assign" && copy.value.kind === "variable" ? copy.value.id : id;
  return { cursor, stepBack: { kind: "number", value: -distance.value } };
}

function makerOf({ blocks }: IrFunction, temporary: VariableId): Instruction | undefined {
  return blocks.flatMap(({ instructions }) => instructions).find((one) => targetOf(one) === temporary);
}

const unmaps = new WeakMap<IrFunction, readonly CursorUnmap[]>();

export function cursorUnmapsOf(fn: IrFunction): readonly CursorUnmap[] {
  return memo(unmaps, fn, () =>
    apiCallsOf(fn).flatMap(({ call, effect }) => {
      const takesAddress = effect.kind === "unmap" && effect.mapping !== "kmap" && effect.mapping !== "vmap";
      const found = takesAddress ? cursorIn(fn, call.arguments[effect.argument]) : undefined;
      return found ? { call, ...found } : [];
    }),
  );
}

/** Whether every path from `start` comes to the unmap before the cursor changes or anything else is unmapped by it. */
export function isBoundFor(fn: IrFunction, start: BlockId, { call, cursor }: CursorUnmap): boolean {
  const others = cursorUnmapsOf(fn).filter((other) => other.cursor === cursor);
  const isDecisive = (one: Instruction): boolean =>
    targetOf(one) === cursor || others.some((other) => other.call === one);
  const reached = new Set([start]);
  let arrives = false;
  for (const id of reached) {
    const block = fn.blocks[id];
    const first = block?.instructions.find(isDecisive);
    if (!block || (first ? first !== call : block.terminator.kind === "return")) return false;
    if (first) arrives = true;
    else for (const next of successorsOf(block)) reached.add(next);
  }
  return arrives;
}

/** What `variable` grows by in each round, if `instructions` set it once, and that by adding to it. */
export function strideOf(instructions: readonly Instruction[], variable: VariableId): Expression | undefined {
  const [only, another] = instructions.filter((one) => targetOf(one) === variable);
  if (only?.kind !== "assign" || another || only.value.kind !== "binary") return undefined;
  const { operator, left, right } = only.value;
  return operator === "+" && left.kind === "variable" && left.id === variable ? right : undefined;
}
