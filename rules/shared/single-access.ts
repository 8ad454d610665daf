/** Finds mappings that live for one `memcpy` or `memset` and nothing else. */
import type { Call, Expression, Instruction, IrFunction, VariableId } from "../../src/ir/ir.js";
import { subexpressionsOf, successorsOf } from "../../src/ir/operands.js";
import { encloses } from "../../src/ir/source.js";
import { apiOf, effectOf, isDispose } from "./calls.js";

export interface SingleAccess {
  /** One, or two for a copy from page to page. */
  readonly maps: readonly Call[];
  readonly access: Call;
  /** For each argument of `access`, the map call that it comes from. */
  readonly sources: readonly (Call | undefined)[];
  readonly flushes: readonly Call[];
  readonly unmaps: readonly Call[];
}

/** What runs after `call`, up to the first choice that the user wrote. */
function* stepsAfter(fn: IrFunction, call: Call): Generator<Instruction> {
  let block = fn.blocks.find(({ instructions }) => instructions.includes(call));
  let from = (block?.instructions.indexOf(call) ?? 0) + 1;
  const seen = new Set<unknown>();
  for (; block && !seen.has(block); from = 0) {
    seen.add(block);
    yield* block.instructions.slice(from);
    const end = block.terminator;
    const next = end.kind === "jump" ? fn.blocks[end.to] : undefined;
    // `using` tests for null before it disposes.
    const guarded = end.kind === "branch" && !end.site ? fn.blocks[end.whenTrue] : undefined;
    block =
      next ??
      (guarded?.instructions.some((step) => step.kind === "call" && isDispose(step)) ? guarded : undefined);
  }
}

/** Whether a path that does not pass `map` leads to `unmap`, as through a label that both share. */
function isReachedWithout(map: Call, unmap: Call, fn: IrFunction): boolean {
  const reached = new Set([0]);
  for (const id of reached) {
    const block = fn.blocks[id];
    if (!block || block.instructions.includes(map)) continue;
    if (block.instructions.includes(unmap)) return true;
    for (const next of successorsOf(block)) reached.add(next);
  }
  return false;
}

function variablesIn(value: Expression | undefined): VariableId[] {
  if (!value) return [];
  return value.kind === "variable" ? [value.id] : subexpressionsOf(value).flatMap(variablesIn);
}

/** The variable that `value` is, or adds an offset to. */
function baseOf(value: Expression | undefined): VariableId | undefined {
  if (value?.kind === "reference") return baseOf(value.place.base);
  if (value?.kind === "binary") return value.operator === "+" ? baseOf(value.left) : undefined;
  return value?.kind === "variable" ? value.id : undefined;
}

/** Follows one map call. Each `take` method says whether the step still fits the pattern. */
class Matcher {
  private readonly addresses = new Map<VariableId | undefined, Call>();
  private readonly maps: Call[] = [];
  private readonly flushes: Call[] = [];
  private readonly unmaps: Call[] = [];
  private readonly otherCalls: Call[] = [];
  private found: Pick<SingleAccess, "access" | "sources"> | undefined;

  constructor(private readonly fn: IrFunction) {}

  match(map: Call): SingleAccess | undefined {
    this.takeCall(map);
    for (const step of stepsAfter(this.fn, map)) {
      if (!this.take(step)) return undefined;
      if (this.unmaps.length === this.maps.length) return this.result();
    }
    return undefined;
  }

  private result(): SingleAccess | undefined {
    const { found, maps, flushes, unmaps } = this;
    if (!found || !maps.every((map) => found.sources.filter((source) => source === map).length === 1))
      return undefined;
    const parts = [found.access, ...maps, ...flushes, ...unmaps];
    const areArguments = this.otherCalls.every((call) =>
      parts.some((part) => encloses(part.site, call.site)),
    );
    return areArguments ? { ...found, maps, flushes, unmaps } : undefined;
  }

  private take(step: Instruction): boolean {
    switch (step.kind) {
      case "call":
        return this.takeCall(step);
      case "assign":
        return this.takeValue(step.variable, step.value);
      case "await":
        return this.sourceOf(step.value) !== undefined && this.takeValue(step.result, step.value);
      default:
        return step.kind === "leave";
    }
  }

  private takeValue(target: VariableId | undefined, value: Expression | undefined): boolean {
    const source = this.sourceOf(value);
    if (!source && this.usesAddress(value)) return false;
    this.addresses.delete(target);
    if (source && target !== undefined) this.addresses.set(target, source);
    return true;
  }

  private takeCall(call: Call): boolean {
    const name = apiOf(call)?.name ?? "";
    const operands = [call.receiver, ...call.arguments];
    if (effectOf(call, "map")) {
      if (call.result !== undefined) this.addresses.set(call.result, call);
      return this.maps.push(call) <= 2 && !this.found;
    }
    if (effectOf(call, "unmap") ?? isDispose(call)) {
      this.unmaps.push(call);
      return (
        call.arguments.length <= 1 && (name === "kunmap" || operands.some((each) => this.sourceOf(each)))
      );
    }
    if (name === "memcpy" || name === "memset") {
      const isFirst = !this.found;
      const sources = call.arguments.map((argument) => this.sourceOf(argument));
      this.found = { access: call, sources };
      const isResultKept = call.result !== undefined && this.fn.variables[call.result]?.name !== undefined;
      return (
        isFirst &&
        !isResultKept &&
        call.arguments.every((each, index) => sources[index] ?? !this.usesAddress(each))
      );
    }
    if (call.callee.name === "add" && this.sourceOf(call.receiver))
      return this.takeValue(call.result, call.receiver);
    (name.startsWith("flush_dcache_") ? this.flushes : this.otherCalls).push(call);
    return !operands.some((operand) => this.usesAddress(operand));
  }

  private sourceOf(value: Expression | undefined): Call | undefined {
    return this.addresses.get(baseOf(value));
  }

  /** The result of the access counts too: it is an address, and no helper gives one. */
  private usesAddress(value: Expression | undefined): boolean {
    return variablesIn(value).some((id) => this.addresses.has(id) || id === this.found?.access.result);
  }
}

export function singleAccessFrom(fn: IrFunction, map: Call): SingleAccess | undefined {
  const found = new Matcher(fn).match(map);
  return found?.unmaps.some((unmap) => isReachedWithout(map, unmap, fn)) ? undefined : found;
}
