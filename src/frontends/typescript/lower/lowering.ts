import { FunctionBuilder, UNKNOWN, variable } from "../../../ir/builder.js";
import type { BlockId, Call, Expression, VariableId } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import type { TS } from "../compiler.js";
import type { Module } from "../program/module.js";
import type { Binding, Unit } from "../syntax/bindings.js";
import type { Frame } from "./exits.js";
import type { Suspensions } from "./generators.js";
import type { Reason } from "./reasons.js";

/** What becomes of an expression's value. */
export interface Use {
  /** A variable that may take the value directly, which saves a temporary. */
  readonly into?: VariableId;
  readonly isDiscarded?: boolean;
  /** Nothing will wait for it, if it is a promise. */
  readonly isDetached?: boolean;
  readonly isCondition?: boolean;
  readonly awaitSite?: Site;
  /** It is an array of promises, each of which is awaited here. */
  readonly eachAwaitSite?: Site;
}

export type CallOutline = Omit<Call, "kind" | "result" | keyof Use>;

export const DISCARDED: Use = { isDiscarded: true, isDetached: true };

/** The state of lowering one function. */
export class Lowering extends FunctionBuilder {
  /** The statements under way that a `break`, `continue` or `return` has to pass. Innermost last. */
  readonly frames: Frame[] = [];
  /** Where the optional chain under way goes when it meets null. */
  shortCircuit: BlockId | undefined;
  /** Keeps the value of a `return` while cleanup code runs. */
  pendingResult: VariableId | undefined;
  /** Set while a generator is lowered to the functions that step it. */
  generator: Suspensions | undefined;
  private readonly variableIds = new Map<Binding, VariableId>();
  private readonly changing = new Set<VariableId>();

  constructor(
    readonly module: Module,
    readonly unit: Unit,
  ) {
    super();
  }

  site(node: TS.Node): Site {
    return this.module.site(node);
  }

  /** Holds the value of a binding, or its box if it has one. */
  variableOf(binding: Binding): VariableId {
    return memo(this.variableIds, binding, () => {
      const id = this.newVariable(binding.isBoxed ? {} : { name: binding.name });
      if (binding.isReassigned && !binding.isBoxed) this.changing.add(id);
      return id;
    });
  }

  newVariables(length: number): VariableId[] {
    return Array.from({ length }, () => this.newVariable());
  }

  /** Makes `value` safe to use more than once, and after other code. */
  keep(value: Expression): Expression {
    switch (value.kind) {
      case "number":
      case "null":
      case "text":
      case "global":
      case "function":
        return value;
      default:
        return value.kind === "variable" && !this.changing.has(value.id) ? value : this.hold(value);
    }
  }

  /** Assigns, unless `value` was computed in place. */
  set(target: VariableId, value: Expression): void {
    if (value.kind !== "variable" || value.id !== target) this.assign(target, value);
  }

  store(base: Expression, key: Expression, value: Expression, site: Site, placeSite = site): void {
    this.emit({ kind: "store", place: { base, key, site: placeSite }, value, site });
  }

  call(call: CallOutline, use: Use = {}): Expression {
    const result = use.isDiscarded ? undefined : (use.into ?? this.newVariable());
    const { isDetached, isCondition, awaitSite } = use;
    // Spelt out, so that all calls have one shape for V8.
    this.emit({
      kind: "call",
      callee: call.callee,
      receiver: call.receiver,
      arguments: call.arguments,
      argumentSites: call.argumentSites,
      site: call.site,
      mayAlias: call.mayAlias,
      givesPromise: call.givesPromise,
      result,
      isDetached,
      isCondition,
      awaitSite,
    });
    return result === undefined ? UNKNOWN : variable(result);
  }

  /** Calls a built-in method that the source does not spell out. */
  callMethod(receiver: Expression, name: string, values: Expression[], site: Site, use?: Use): Expression {
    const callee = { kind: "method", name } as const;
    return this.call({ callee, receiver, arguments: values, argumentSites: [], site }, use);
  }

  await(value: Expression | undefined, site: Site, use: Use): Expression {
    const result = use.isDiscarded ? undefined : (use.into ?? this.newVariable());
    this.emit({ kind: "await", value, result, site });
    return result === undefined ? UNKNOWN : variable(result);
  }

  /** Gives up on the mappings that `values` lead to, and gives an unknown for what became of them. */
  abandon(values: readonly Expression[], { site, message }: Reason): Expression {
    const leads = values.filter(({ kind }) => !["number", "null", "text", "unknown"].includes(kind));
    if (leads.length > 0) this.emit({ kind: "abandon", values: leads, site, reason: message });
    return UNKNOWN;
  }

  branch(condition: Expression, whenTrue: BlockId, whenFalse: BlockId, site?: Site): void {
    this.end({ kind: "branch", condition, whenTrue, whenFalse, site });
  }

  /** Goes to `target` if `condition` holds, and otherwise on. */
  jumpIf(condition: Expression, target: BlockId): void {
    const next = this.newBlock();
    this.branch(condition, target, next);
    this.enter(next);
  }

  /** Runs the code that `lowerBody` emits only if `condition` holds. */
  when(condition: Expression, lowerBody: () => void, site?: Site): void {
    const [body, next] = [this.newBlock(), this.newBlock()];
    this.branch(condition, body, next, site);
    this.enter(body);
    lowerBody();
    this.enter(next);
  }
}
