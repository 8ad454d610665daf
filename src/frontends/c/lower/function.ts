import type { IrFunction, VariableId } from "../../../ir/ir.js";
import type { FunctionOutline } from "../syntax/outline.js";
import type { Reading } from "../syntax/parse-function.js";
import { branchOn } from "./conditions.js";
import { Context, type Surroundings } from "./context.js";
import { lowerParameters } from "./declarations.js";
import { lowerStatement } from "./statements.js";
import { typeFromText } from "./types.js";

export function lowerFunction(
  outline: FunctionOutline,
  readings: readonly Reading[],
  surroundings: Surroundings,
): IrFunction {
  const { name, start, end } = outline;
  const { file } = surroundings;
  const context = new Context(surroundings, name, typeFromText(outline.head.returnType));
  const { builder } = context;
  const parameters: VariableId[] = [];

  for (const { assumptions, parameters: list, body } of readings) {
    const otherReading = builder.newBlock();
    for (const [condition, value] of assumptions) {
      const agrees = builder.newBlock();
      const [whenTrue, whenFalse] = value ? [agrees, otherReading] : [otherReading, agrees];
      branchOn(context, { kind: "named", name: condition }, whenTrue, whenFalse);
      builder.enter(agrees);
    }
    context.survey(body);
    context.inScope(() => {
      lowerParameters(context, list, parameters);
      lowerStatement(context, body);
    });
    builder.end({ kind: "return", site: { file, start: end - 1, end } });
    context.resolveGotos();
    builder.enter(otherReading);
  }
  const { variables, blocks } = builder;
  const entryPoint = surroundings.entryPointOf(outline);
  return {
    name,
    site: { file, start, end },
    kind: "plain",
    entryPoint,
    variables,
    parameters,
    captures: [],
    blocks,
  };
}
