import type { IrFunction, VariableId } from "../../../ir/ir.js";
import type { FunctionOutline, MacroOutline } from "../syntax/outline.js";
import type { Reading } from "../syntax/parse-function.js";
import { branchOn } from "./conditions.js";
import { Context, type Surroundings } from "./context.js";
import { lowerParameters } from "./declarations.js";
import { lowerStatement } from "./statements.js";
import { typeFromText } from "./types.js";

export function lowerFunction(
  outline: FunctionOutline | MacroOutline,
  readings: readonly Reading[],
  surroundings: Surroundings,
): IrFunction {
  const { name, start, end } = outline;
  const { file } = surroundings;
  const context = new Context(
    surroundings,
    name,
    outline.kind === "function" ? typeFromText(outline.head.returnType) : undefined,
  );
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
  const entryPoint = outline.kind === "function" ? surroundings.entryPointOf(outline) : undefined;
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
