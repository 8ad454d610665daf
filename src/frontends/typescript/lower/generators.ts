/**
 * Generators as state machines.
 *
 * A call makes an object, whose `next` and `return` run the body from one `yield` to the next. In between, the object
 * keeps the live variables and the number of the `yield`.
 */
import { NULL, number, text, UNKNOWN, variable } from "../../../ir/builder.js";
import type {
  Block,
  BlockId,
  Expression,
  FunctionRef,
  IrFunction,
  MethodTable,
  VariableId,
} from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import type { TS } from "../compiler.js";
import { ITERATOR } from "../program/externals.js";
import { hasCleanup, lowerReturn } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import { liveVariables } from "./liveness.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { because } from "./reasons.js";
import { itemOf, loopOver, lowerSequence } from "./sequences.js";
import { synthesise } from "./synthetic.js";
import { binary, DONE, load, object, ONE, VALUE, ZERO } from "./values.js";

const POSITION = text("[position]");
const FINISHED = number(-1);

export function lowerYield(lowering: Lowering, node: TS.YieldExpression): Expression {
  const site = lowering.site(node);
  const give = (value: Expression): Expression => {
    const kept = lowering.keep(value);
    if (lowering.generator) return lowering.generator.suspend(kept, site);
    lowering.await(undefined, site, DISCARDED);
    // One that cleans up after the `yield` only lends the value.
    return hasCleanup(lowering) ? UNKNOWN : lowering.abandon([kept], because.yielded(site));
  };
  if (!node.expression) return give(NULL);
  if (!node.asteriskToken) return give(lowerExpression(lowering, node.expression));
  const sequence = lowerSequence(lowering, node.expression);
  loopOver(lowering, sequence, (step) => give(itemOf(lowering, sequence, step)));
  return UNKNOWN;
}

interface Suspension {
  /** Left open until it is known which variables are live. */
  readonly save: BlockId;
  readonly resume: BlockId;
  /** Absent before the first step. */
  readonly value?: Expression;
  readonly site: Site;
}

export class Suspensions {
  private readonly points: Suspension[] = [];
  /** Set anew by each step, and so never saved. */
  private readonly self: VariableId;
  private readonly sent: VariableId;
  private readonly isClosing: VariableId;

  constructor(
    private readonly lowering: Lowering,
    private readonly site: Site,
  ) {
    this.self = lowering.newVariable();
    this.sent = lowering.newVariable();
    this.isClosing = lowering.newVariable();
  }

  /** After the parameters are bound. */
  start(): void {
    this.suspend(undefined, this.site);
  }

  /** Gives what the next step is sent. */
  suspend(value: Expression | undefined, site: Site): Expression {
    const { lowering } = this;
    const [save, resume] = [lowering.newBlock(), lowering.newBlock()];
    this.points.push({ save, resume, value, site });
    lowering.enter(save);
    lowering.enter(resume);
    lowering.when(variable(this.isClosing), () => lowerReturn(lowering, variable(this.sent), site));
    return lowering.hold(variable(this.sent));
  }

  lastStep(value: Expression | undefined, site: Site): Expression {
    return this.step(ONE, value ?? NULL, site);
  }

  /** From the function as it was lowered to the one that makes the generator object. */
  complete(fn: IrFunction, isAsync: boolean): IrFunction {
    const { lowering, site } = this;
    const live = liveVariables(lowering.blocks);
    const savedAt = ({ resume }: Suspension): VariableId[] =>
      [...(live[resume] ?? [])].filter((id) => ![this.self, this.sent, this.isClosing].includes(id));
    const methods = new Map<string, FunctionRef>();
    this.points.forEach((point, position) =>
      this.save(point, position, savedAt(point), { find: (name) => methods.get(name) }),
    );
    const entry = this.dispatch(savedAt);

    const stepper = (isClosing: Expression): FunctionRef => {
      const first: Block = {
        instructions: [{ kind: "assign", variable: this.isClosing, value: isClosing }],
        terminator: { kind: "jump", to: entry },
      };
      const body: IrFunction = {
        ...fn,
        kind: isAsync ? "async" : "plain",
        receiver: this.self,
        parameters: [this.sent],
        captures: [],
        blocks: lowering.blocks.with(0, first),
      };
      return { kind: "function", name: fn.name, mayReachApi: () => true, body: () => body };
    };
    methods.set("next", stepper(ZERO)).set("return", stepper(ONE));
    methods.set(
      ITERATOR,
      synthesise(lowering, { name: fn.name, site }, (_, { receiver }) => receiver),
    );
    return { ...fn, kind: "plain" };
  }

  private save(
    { save, value, site }: Suspension,
    position: number,
    saved: readonly VariableId[],
    methods: MethodTable,
  ): void {
    const { lowering } = this;
    const self = variable(this.self);
    lowering.enter(save);
    if (!value) lowering.assign(this.self, object(methods));
    for (const id of saved) lowering.store(self, keyOf(id), variable(id), site);
    lowering.store(self, POSITION, number(position), site);
    lowering.end({ kind: "return", value: value ? this.step(ZERO, value, site) : self, site });
  }

  /** Emits the start of a step, and gives its block. */
  private dispatch(savedAt: (point: Suspension) => VariableId[]): BlockId {
    const { lowering, site } = this;
    const self = variable(this.self);
    const entry = lowering.newBlock();
    lowering.enter(entry);
    const position = lowering.hold(load(self, POSITION, site));
    lowering.store(self, POSITION, FINISHED, site);
    this.points.forEach((point, index) =>
      lowering.when(binary("==", position, number(index)), () => {
        for (const id of savedAt(point)) {
          lowering.assign(id, load(self, keyOf(id), site));
          lowering.store(self, keyOf(id), NULL, site);
        }
        lowering.jump(point.resume);
      }),
    );
    lowering.end({ kind: "return", value: this.lastStep(undefined, site), site });
    return entry;
  }

  private step(isDone: Expression, value: Expression, site: Site): Expression {
    const { lowering } = this;
    const result = lowering.hold(object());
    lowering.store(result, DONE, isDone, site);
    lowering.store(result, VALUE, value, site);
    return result;
  }
}

function keyOf(id: VariableId): Expression {
  return text(`[variable ${id}]`);
}
