import { FunctionBuilder, variable } from "../../../ir/builder.js";
import type { BlockId, Expression, Target, VariableId } from "../../../ir/ir.js";
import type { Site, SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import {
  child,
  descendants,
  type Node,
  operatorOf,
  UnsupportedCode,
  withoutParentheses,
} from "../syntax/node.js";
import type { CType } from "./types.js";

/** What the rest of the program says about the names that a function uses. */
export interface Surroundings {
  readonly file: SourceFile;
  callee(name: string): Target;
  definesFunction(name: string): boolean;
  neverReturns(name: string): boolean;
  isCaseLabel(name: string): boolean;
  returnType(name: string): CType | undefined;
  globalType(name: string): CType | undefined;
  memberType(record: string, member: string): CType | undefined;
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

export interface JumpTargets {
  readonly onBreak?: BlockId;
  readonly onContinue?: BlockId;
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
  private readonly placedLabels = new Set<string>();
  private readonly scopes = [new Map<string, Binding>()];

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

  label(name: string): BlockId {
    return memo(this.labels, name, () => this.builder.newBlock());
  }

  placeLabel(name: string): void {
    this.placedLabels.add(name);
    this.builder.enter(this.label(name));
  }

  /** A `goto` that leads nowhere would end its path in silence. */
  checkLabels(): void {
    const missing = [...this.labels.keys()].find((name) => !this.placedLabels.has(name));
    if (missing) throw new UnsupportedCode(`it has no label \`${missing}\``);
  }

  inScope<Result>(action: () => Result): Result {
    this.scopes.push(new Map());
    const result = action();
    this.scopes.pop();
    return result;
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
  variableFor(name: string): VariableId {
    const base = this.scopes.at(-1)?.get(name)?.base;
    return base?.kind === "variable" ? base.id : this.builder.newVariable({ name });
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
}
