/** Functions that the source does not spell out: those of the standard library, and adapters. */
import { variable } from "../../../ir/builder.js";
import type { Expression, FunctionRef, IrFunction, MethodTable } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { Lowering } from "./lowering.js";

export interface Outline {
  readonly name: string;
  /** The user's code that it stands for. */
  readonly site: Site;
  readonly parameters?: number;
  readonly captures?: number;
  readonly kind?: IrFunction["kind"];
}

export interface Inputs {
  readonly receiver: Expression;
  readonly parameters: readonly Expression[];
  readonly captures: readonly Expression[];
}

export type Body = (lowering: Lowering, inputs: Inputs) => Expression | undefined;

/** A class of the standard library, for the instances made at `site`. Each method takes two arguments. */
export function libraryClass(
  lowering: Lowering,
  site: Site,
  bodies: Readonly<Record<string, Body>>,
  asyncNames: readonly string[] = [],
): MethodTable {
  const methods = new Map<string, FunctionRef>();
  for (const [name, body] of Object.entries(bodies)) {
    const kind = asyncNames.includes(name) ? "async" : "plain";
    methods.set(name, synthesise(lowering, { name, site, kind, parameters: 2 }, body));
  }
  return { find: (name) => methods.get(name) };
}

/** `lowerBody` runs only if the engine asks for the body, and gives the function's result. */
export function synthesise(
  { module, unit }: Pick<Lowering, "module" | "unit">,
  outline: Outline,
  lowerBody: Body,
): FunctionRef {
  const { name, site, kind = "plain" } = outline;
  const lower = (): IrFunction => {
    const lowering = new Lowering(module, unit);
    const receiver = lowering.newVariable();
    const parameters = lowering.newVariables(outline.parameters ?? 0);
    const captures = lowering.newVariables(outline.captures ?? 0);
    const value = lowerBody(lowering, {
      receiver: variable(receiver),
      parameters: parameters.map(variable),
      captures: captures.map(variable),
    });
    lowering.end({ kind: "return", value, site });
    const { variables, blocks } = lowering;
    return { name, site, kind, receiver, parameters, captures, variables, blocks };
  };
  let body: IrFunction | undefined;
  return { kind: "function", name, mayReachApi: () => true, body: () => (body ??= lower()) };
}
