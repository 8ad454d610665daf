/** What the parts of the IR read, set and call. */
import type { Effect } from "../api/effects.js";
import type {
  Block,
  BlockId,
  Call,
  Expression,
  FunctionRef,
  Instruction,
  IrFunction,
  Unreadable,
  VariableId,
} from "./ir.js";

export function subexpressionsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "function":
      return expression.captures;
    case "load":
    case "reference":
      return [expression.place.base, expression.place.key];
    case "unary":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    default:
      return [];
  }
}

export function operandsOf(instruction: Instruction): readonly (Expression | undefined)[] {
  switch (instruction.kind) {
    case "call": {
      const { callee, receiver } = instruction;
      return [callee.kind === "value" ? callee.value : undefined, receiver, ...instruction.arguments];
    }
    case "store":
      return [instruction.place.base, instruction.place.key, instruction.value];
    case "copy":
      return [instruction.to, instruction.from];
    case "assign":
    case "await":
      return [instruction.value];
    case "abandon":
      return instruction.values;
    case "leave":
      return [];
  }
}

export function targetOf(instruction: Instruction): VariableId | undefined {
  if (instruction.kind === "assign") return instruction.variable;
  return instruction.kind === "call" || instruction.kind === "await" ? instruction.result : undefined;
}

export function callsOf({ blocks }: IrFunction): Call[] {
  const calls: Call[] = [];
  for (const { instructions } of blocks) {
    for (const instruction of instructions) if (instruction.kind === "call") calls.push(instruction);
  }
  return calls;
}

export function apiCallsOf(fn: IrFunction): { call: Call; effect: Effect }[] {
  const calls: { call: Call; effect: Effect }[] = [];
  for (const call of callsOf(fn))
    if (call.callee.kind === "api") calls.push({ call, effect: call.callee.effect });
  return calls;
}

/** Where a block may go on, by its end or by a throw. */
export function successorsOf({ terminator, handler }: Block): BlockId[] {
  const next = terminator.kind === "branch" ? [terminator.whenTrue, terminator.whenFalse] : [];
  if (terminator.kind === "jump") next.push(terminator.to);
  if (handler !== undefined) next.push(handler);
  return next;
}

/** All that a call of `target` may run. None if its body is out of sight. */
export function definitionsOf(target: FunctionRef): readonly (IrFunction | Unreadable)[] {
  if (target.definitions) return target.definitions();
  const body = target.body();
  return body ? [body] : [];
}
