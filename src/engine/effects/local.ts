/** What one function's own instructions may do, whatever the path. */
import { type ApiFunction, GFP_RECLAIM_BIT, PAGE_SIZE } from "../../api/effects.js";
import type {
  Call,
  Expression,
  FunctionRef,
  Instruction,
  IrFunction,
  Place,
  VariableId,
} from "../../ir/ir.js";
import { operandsOf, subexpressionsOf } from "../../ir/operands.js";

export const EFFECT = {
  // Of a function.
  sleeps: 1 << 0,
  /** It copies from or to user space, which sleeps where page faults are on. */
  faults: 1 << 1,
  /** It changes memory that outlives the call. */
  stores: 1 << 2,

  // On a value that it is given, directly or at the end of an access path.
  uses: 1 << 4,
  /** It touches a number of bytes that can be worked out. */
  spans: 1 << 5,
  /** It moves the value on, as a cursor, where it is. */
  advances: 1 << 6,
  returns: 1 << 7,
  /** It stores the value somewhere else. */
  keeps: 1 << 8,
  /** It stores or returns a pointer that leads to the value. */
  keepsHolder: 1 << 9,
  /** It gives the value or such a pointer to another context, or to a global. */
  shares: 1 << 10,
  /** It writes something else to a member on the path. */
  overwrites: 1 << 11,
  unmaps: 1 << 12,
  /** It asks for the direct address of the page. */
  looksUp: 1 << 13,
  calls: 1 << 14,
} as const;

/** The members that lead from a pointer to a value. `ELEMENT` stands for any index. */
export type AccessPath = readonly string[];
export const ELEMENT = "[]";

export interface Subject {
  readonly parameter: number;
  readonly path: AccessPath;
}

export interface LocalEffects {
  readonly effects: number;
  /** The first call through a pointer. */
  readonly indirect: Call | undefined;
  /** The calls that may add more. Without a subject, all that the callee does counts. */
  readonly edges: readonly {
    readonly call: Call;
    readonly target: FunctionRef;
    readonly subject?: Subject;
  }[];
}

function instructionsOf({ blocks }: IrFunction): Instruction[] {
  return blocks.flatMap(({ instructions }) => instructions);
}

function targetOf({ callee }: Call): FunctionRef | ApiFunction | undefined {
  if (callee.kind === "method") return callee.declared;
  if (callee.kind !== "value") return callee;
  return callee.value.kind === "function" ? callee.value.target : undefined;
}

export function mentionsGlobal(expression: Expression | undefined): boolean {
  return !!expression && (expression.kind === "global" || subexpressionsOf(expression).some(mentionsGlobal));
}

function effectsOfApi({ effect, sleeps }: ApiFunction, { arguments: given }: Call): number {
  switch (effect.kind) {
    case "allocate": {
      const flags = given[effect.flags];
      return (
        EFFECT.stores | (flags?.kind === "number" && !(flags.value & GFP_RECLAIM_BIT) ? 0 : EFFECT.sleeps)
      );
    }
    case "access":
      if (effect.operation === "user-copy") return EFFECT.stores | EFFECT.faults;
      return (
        (effect.operation && effect.operation !== "search" ? EFFECT.stores : 0) | (sleeps ? EFFECT.sleeps : 0)
      );
    case "unmap":
      return EFFECT.stores | (sleeps ? EFFECT.sleeps : 0) | (effect.mapping === "kmap" ? EFFECT.unmaps : 0);
    default:
      return sleeps ? EFFECT.sleeps | EFFECT.stores : 0;
  }
}

export function effectsOfFunction(fn: IrFunction): LocalEffects {
  const instructions = instructionsOf(fn);
  const locals = new Set(
    instructions.flatMap((step) =>
      step.kind === "assign" && step.value.kind === "object" ? step.variable : [],
    ),
  );
  const isLocal = (base: Expression): boolean =>
    base.kind === "reference" ? isLocal(base.place.base) : base.kind === "variable" && locals.has(base.id);

  let effects = 0;
  let indirect: Call | undefined;
  const edges: { call: Call; target: FunctionRef }[] = [];
  for (const step of instructions) {
    if (step.kind === "store" && !isLocal(step.place.base)) effects |= EFFECT.stores;
    if (step.kind === "copy" && !isLocal(step.to)) effects |= EFFECT.stores;
    if (step.kind === "await") effects |= EFFECT.sleeps;
    if (step.kind !== "call") continue;
    const target = targetOf(step);
    if (target?.kind === "api") effects |= effectsOfApi(target, step);
    else if (target) edges.push({ call: step, target });
    else indirect ??= step;
  }
  return { effects, indirect, edges };
}

/** What such a mask leaves of an address is an offset. */
function isLowMask(mask: Expression): boolean {
  if (mask.kind === "number") return mask.value >= 0 && mask.value < PAGE_SIZE;
  return (
    mask.kind === "binary" && mask.operator === "-" && mask.right.kind === "number" && mask.right.value === 1
  );
}

/** Follows one value from a parameter through a function. A level says how much of the path has been walked. */
class Taint {
  effects = 0;
  indirect: Call | undefined;
  readonly edges: { call: Call; target: FunctionRef; subject: Subject }[] = [];
  /** For each variable, a bit for each level that it may hold. */
  private readonly levels = new Map<VariableId, number>();
  private readonly value: number;

  constructor(
    fn: IrFunction,
    variable: VariableId,
    private readonly path: AccessPath,
  ) {
    this.value = 1 << path.length;
    this.levels.set(variable, 1);
    const instructions = instructionsOf(fn);
    while (instructions.filter((step) => this.propagate(step)).length > 0);
    for (const step of instructions) this.inspect(step);
    for (const { terminator: end } of fn.blocks) {
      if (end.kind === "branch") this.inspectReads(end.condition);
      if (end.kind !== "return" || !end.value) continue;
      this.inspectReads(end.value);
      const returned = this.levelsOf(end.value);
      this.effects |=
        (returned & this.value ? EFFECT.returns : 0) | (returned & ~this.value ? EFFECT.keepsHolder : 0);
    }
  }

  /** The levels of the pointers whose next member `place` may be. */
  private stepsAt({ base, key }: Place): number {
    const name = key.kind === "text" ? key.value : ELEMENT;
    return (
      this.levelsOf(base) &
      this.path.reduce((bits, member, level) => (member === name ? bits | (1 << level) : bits), 0)
    );
  }

  private levelsOf(expression: Expression | undefined): number {
    switch (expression?.kind) {
      case "variable":
        return this.levels.get(expression.id) ?? 0;
      case "reference":
        return this.levelsOf(expression.place.base);
      case "load": {
        // A member of a mapped page may be an array in it.
        const isInPage = expression.mayAlias && expression.place.key.kind === "text";
        return (
          (this.stepsAt(expression.place) << 1) |
          (isInPage ? this.levelsOf(expression.place.base) & this.value : 0)
        );
      }
      case "unary":
        return expression.operator === "container" ? this.levelsOf(expression.operand) : 0;
      case "binary": {
        const [left, right] = [this.levelsOf(expression.left), this.levelsOf(expression.right)];
        if (expression.operator === "-") return left & ~right;
        if (expression.operator === "&" && isLowMask(expression.right)) return 0;
        return ["+", "&", "|", "^", "min", "max"].includes(expression.operator) ? left | right : 0;
      }
      case "function":
        return this.levelsOfAll(expression.captures);
      default:
        return 0;
    }
  }

  private levelsOfAll(expressions: readonly (Expression | undefined)[]): number {
    return expressions.reduce((bits, expression) => bits | this.levelsOf(expression), 0);
  }

  /** Says whether a variable has gained a level. */
  private propagate(step: Instruction): boolean {
    const variable = step.kind === "assign" ? step.variable : step.kind === "call" ? step.result : undefined;
    if (variable === undefined) return false;
    const isPure = step.kind === "call" && step.callee.kind === "api" && step.callee.effect.kind === "pure";
    const mayAlias = step.kind === "assign" || (step.kind === "call" && step.mayAlias);
    const passed = (mayAlias ? this.value : 0) | (step.kind === "assign" || isPure ? ~this.value : 0);
    const known = this.levels.get(variable) ?? 0;
    const gained = passed && this.levelsOfAll(operandsOf(step)) & passed & ~known;
    if (gained) this.levels.set(variable, known | gained);
    return gained !== 0;
  }

  private keep(levels: number, isShared: boolean): void {
    if (levels && isShared) this.effects |= EFFECT.shares;
    if (levels & this.value) this.effects |= EFFECT.keeps;
    if (levels & ~this.value) this.effects |= EFFECT.keepsHolder;
  }

  private touch({ base, key }: Place): void {
    if (this.levelsOf(base) & this.value)
      this.effects |= EFFECT.uses | (key.kind === "text" ? 0 : EFFECT.spans);
  }

  private inspectReads(expression: Expression | undefined): void {
    if (expression?.kind === "load") this.touch(expression.place);
    if (expression) for (const inner of subexpressionsOf(expression)) this.inspectReads(inner);
  }

  private inspect(step: Instruction): void {
    for (const operand of operandsOf(step)) this.inspectReads(operand);
    if (step.kind === "store") {
      this.touch(step.place);
      const [steps, stored] = [this.stepsAt(step.place) << 1, this.levelsOf(step.value)];
      if (steps === this.value && stored === this.value) this.effects |= EFFECT.advances;
      else this.keep(stored, mentionsGlobal(step.place.base));
      if (steps & ~stored) this.effects |= EFFECT.overwrites;
    } else if (step.kind === "copy") {
      this.inspectBytes(step.to, step.from);
    } else if (step.kind === "abandon") {
      if (this.levelsOfAll(step.values)) this.effects |= EFFECT.keeps;
    } else if (step.kind === "call") {
      this.inspectCall(step);
    }
  }

  /** A structure that is copied or cleared as a whole takes its members with it. */
  private inspectBytes(to: Expression | undefined, from: Expression | undefined): void {
    if (this.levelsOfAll([to, from]) & this.value) this.effects |= EFFECT.uses | EFFECT.spans;
    if (this.levelsOf(to) & ~this.value) this.effects |= EFFECT.overwrites;
    if (this.levelsOf(from) & ~this.value) this.effects |= EFFECT.keepsHolder;
  }

  private inspectCall(call: Call): void {
    const { callee, arguments: given } = call;
    if (callee.kind === "value" && this.levelsOf(callee.value) & this.value) this.effects |= EFFECT.calls;
    const levels = this.levelsOfAll(given);
    if (levels === 0) return;
    const target = targetOf(call);
    if (target?.kind === "api") return this.inspectApi(target, given, levels);
    if (!target) {
      if (levels & this.value) this.effects |= EFFECT.uses;
      this.indirect ??= call;
      return;
    }
    given.forEach((argument, parameter) => {
      const passed = this.levelsOf(argument);
      for (let level = 0; level <= this.path.length; level++) {
        if (passed & (1 << level))
          this.edges.push({ call, target, subject: { parameter, path: this.path.slice(level) } });
      }
    });
  }

  private inspectApi({ effect }: ApiFunction, given: readonly Expression[], levels: number): void {
    switch (effect.kind) {
      case "access":
      case "page-helper":
        if (levels & this.value) this.effects |= EFFECT.uses | EFFECT.spans;
        if (effect.kind === "access" && effect.operation) this.inspectBytes(given[0], given[1]);
        return;
      case "defer":
        return this.keep(levels, true);
      case "free":
        if (levels & ~this.value) this.effects |= EFFECT.overwrites;
        return;
      case "unmap":
      case "remap":
      case "page-address":
        if (levels & this.value)
          this.effects |= effect.kind === "page-address" ? EFFECT.looksUp : EFFECT.unmaps;
        return;
      default:
        return;
    }
  }
}

export function effectsOn(fn: IrFunction, { parameter, path }: Subject): LocalEffects {
  const variable = fn.parameters[parameter];
  // It is one of the variable arguments, which are only ever read.
  if (variable === undefined)
    return { effects: path.length === 0 ? EFFECT.uses : 0, indirect: undefined, edges: [] };
  const { effects, indirect, edges } = new Taint(fn, variable, path);
  return { effects, indirect, edges };
}
