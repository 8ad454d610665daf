import { FunctionBuilder, variable } from "../../../ir/builder.js";
import type { BlockId, Expression, IrFunction, Target, VariableId } from "../../../ir/ir.js";
import type { Site, SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import type { MacroEffects } from "../syntax/macro-effects.js";
import {
  child,
  descendants,
  type Node,
  operatorOf,
  UnsupportedCode,
  withoutParentheses,
} from "../syntax/node.js";
import type { FunctionOutline } from "../syntax/outline.js";
import type { Table } from "../syntax/tables.js";
import type { Member } from "./records.js";
import type { CType } from "./types.js";

/** What the rest of the program says about the names that a function uses. */
export interface Surroundings {
  readonly file: SourceFile;
  callee(name: string): Target;
  /** Whether it is known to be a function, and so no macro or variable. */
  isFunction(name: string): boolean;
  /** For a call that may be of a macro. Undefined if no definition is in reach. */
  effectsOf(name: string): MacroEffects | undefined;
  neverReturns(name: string): boolean;
  isCaseLabel(name: string): boolean;
  /** Whether the file itself defines a macro or function of this name. */
  defines(name: string): boolean;
  returnType(name: string): CType | undefined;
  globalType(name: string): CType | undefined;
  membersOf(type: CType | undefined): readonly Member[];
  /** Whether the file or one of its own headers defines the structure. */
  ownsRecord(name: string): boolean;
  tables(): readonly Table[];
  /** The value of a number, an enumerator or a macro. */
  constant(text: string): Expression;
  entryPointOf(outline: FunctionOutline): IrFunction["entryPoint"];
}

/** A parameter or a local. */
export interface Binding {
  readonly type: CType | undefined;
  /** `value`: the variable holds it. `box`: it is cell 0 of `base`. `aggregate`: it is `base` itself. */
  readonly storage: "value" | "box" | "aggregate";
  readonly base: Expression;
  readonly isParameter?: boolean;
  /** Whether any code so far, in source order, gives it a value other than null. */
  isSet: boolean;
}

/** Code that runs when its scope is left. */
interface Cleanup {
  readonly run: () => void;
  /** The one that was registered before it, and so runs after it. */
  readonly outer: Cleanup | undefined;
}

export interface JumpTarget {
  readonly block: BlockId;
  /** The latest cleanup that is still due there. */
  readonly cleanup: Cleanup | undefined;
}

export interface JumpTargets {
  readonly onBreak?: JumpTarget;
  readonly onContinue?: JumpTarget;
  readonly cases?: ReadonlyMap<Node, BlockId>;
}

/** The state of lowering one function. */
export class Context {
  readonly builder = new FunctionBuilder();
  jumps: JumpTargets = {};
  /** In the condition of an `#if`, every name is a macro. */
  isInDirective = false;
  readonly addressTaken = new Set<string>();
  /** Names before a `.`: structures, whatever their typedef hides. */
  readonly usedAsRecord = new Set<string>();
  private readonly labels = new Map<string, BlockId>();
  /** The cleanups that are due at each label that has been placed. */
  private readonly placedLabels = new Map<string, Cleanup | undefined>();
  /** Which cleanups these run is known only once their labels are placed. */
  private readonly pendingGotos: (JumpTarget & { readonly label: string })[] = [];
  private cleanup: Cleanup | undefined;
  /** Holds in the `#if` arm under way, if the arm may register a cleanup. */
  armTest: Expression | undefined;
  hasCleanups = false;
  private scopes = [new Map<string, Binding>()];

  constructor(
    readonly surroundings: Surroundings,
    readonly name: string,
    readonly returnType: CType | undefined,
  ) {}

  /** Prepares for one reading of the function's body. */
  survey(body: Node): void {
    this.labels.clear();
    this.placedLabels.clear();
    for (const node of descendants(body)) {
      this.hasCleanups ||= node.text === "__defer";
      const operator = operatorOf(node);
      const isAddress = node.type === "pointer_expression" && operator === "&";
      if (!isAddress && operator !== ".") continue;
      const operand = withoutParentheses(child(node, "argument"));
      if (operand.type === "identifier")
        (isAddress ? this.addressTaken : this.usedAsRecord).add(operand.text);
    }
  }

  site({ start, end }: Node): Site {
    return { file: this.surroundings.file, start, end };
  }

  placeLabel(name: string): void {
    this.placedLabels.set(name, this.cleanup);
    this.builder.enter(this.label(name));
  }

  goTo(label: string): void {
    const block = this.cleanup ? this.builder.newBlock() : this.label(label);
    if (this.cleanup) this.pendingGotos.push({ ...this.target(block), label });
    this.builder.jump(block);
  }

  /** Ends one reading of the body. A `goto` that leads nowhere would end its path in silence. */
  resolveGotos(): void {
    for (const { block, cleanup, label } of this.pendingGotos.splice(0)) {
      this.builder.enter(block);
      this.runCleanups(cleanup, this.placedLabels.get(label));
      this.builder.jump(this.label(label));
    }
    const missing = [...this.labels.keys()].find((name) => !this.placedLabels.has(name));
    if (missing) throw new UnsupportedCode(`it has no label \`${missing}\``);
  }

  /** A place to jump to from the scopes within the current one. */
  target(block: BlockId): JumpTarget {
    return { block, cleanup: this.cleanup };
  }

  jumpTo({ block, cleanup }: JumpTarget): void {
    this.runCleanups(this.cleanup, cleanup);
    this.builder.jump(block);
  }

  /** `value` is worked out before the cleanups run. */
  returnWith(value: Expression | undefined, site: Site): void {
    const result = value && this.cleanup ? this.builder.hold(value) : value;
    this.runCleanups(this.cleanup, undefined);
    this.builder.end({ kind: "return", value: result, site });
  }

  /** Has `lower` emit its code on each way out of the current scope, with the names that are known now. */
  defer(lower: () => void): void {
    const { builder, armTest: condition, cleanup: outer } = this;
    const scopes = this.scopes.map((scope) => new Map(scope));
    const run = (): void => {
      const current = { scopes: this.scopes, cleanup: this.cleanup };
      const [whenTrue, whenFalse] = [builder.newBlock(), builder.newBlock()];
      if (condition) builder.end({ kind: "branch", condition, whenTrue, whenFalse });
      builder.enter(whenTrue);
      Object.assign(this, { scopes, cleanup: undefined });
      lower();
      Object.assign(this, current);
      builder.enter(whenFalse);
    };
    this.cleanup = { run, outer };
  }

  inScope<Result>(action: () => Result): Result {
    const outer = this.cleanup;
    this.scopes.push(new Map());
    const result = action();
    this.runCleanups(this.cleanup, outer);
    this.cleanup = outer;
    this.scopes.pop();
    return result;
  }

  /** Gives up on the mappings that `values` lead to. */
  abandon(values: readonly Expression[], at: Node, reason: string): void {
    this.builder.emit({ kind: "abandon", values, site: this.site(at), reason });
  }

  /** Gives up on the mappings that any variable in scope leads to. */
  abandonAll(at: Node, reason: string): void {
    const values = this.scopes.flatMap((scope) => Array.from(scope.values(), ({ base }) => base));
    this.abandon(values, at, reason);
  }

  withJumps(jumps: JumpTargets, action: () => void): void {
    const outer = this.jumps;
    this.jumps = { ...outer, ...jumps };
    action();
    this.jumps = outer;
  }

  bind(name: string, binding: Binding): void {
    this.scopes.at(-1)?.set(name, binding);
  }

  lookUp(name: string): Binding | undefined {
    return this.scopes.findLast((scope) => scope.has(name))?.get(name);
  }

  bindingOf(node: Node): Binding | undefined {
    const inner = withoutParentheses(node);
    return inner.type === "identifier" ? this.lookUp(inner.text) : undefined;
  }

  /** Arms of an `#if` may each declare the same name, which is then one variable. */
  variableFor(name: Node): VariableId {
    const base = this.scopes.at(-1)?.get(name.text)?.base;
    if (base?.kind === "variable") return base.id;
    return this.builder.newVariable(this.isWritten(name) ? { name: name.text } : {});
  }

  /** False for a name that a macro has put in, which means nothing to the user. */
  isWritten({ text, start }: Node): boolean {
    return this.surroundings.file.text.startsWith(text, start);
  }

  /** Lowers two alternatives that each give a value, and goes on where they meet. */
  choose(
    decide: (whenTrue: BlockId, whenFalse: BlockId) => void,
    first: () => Expression,
    second: () => Expression,
  ): Expression {
    const { builder } = this;
    const result = builder.newVariable();
    const [whenTrue, whenFalse, after] = [builder.newBlock(), builder.newBlock(), builder.newBlock()];
    decide(whenTrue, whenFalse);
    builder.enter(whenTrue);
    builder.assign(result, first());
    builder.jump(after);
    builder.enter(whenFalse);
    builder.assign(result, second());
    builder.enter(after);
    return variable(result);
  }

  private label(name: string): BlockId {
    return memo(this.labels, name, () => this.builder.newBlock());
  }

  /** Runs `latest` and those before it, but for the ones that are `stillDue`. */
  private runCleanups(latest: Cleanup | undefined, stillDue: Cleanup | undefined): void {
    const kept = new Set<Cleanup>();
    for (let due = stillDue; due && latest !== stillDue; due = due.outer) kept.add(due);
    for (let due = latest; due && due !== stillDue && !kept.has(due); due = due.outer) due.run();
  }
}
