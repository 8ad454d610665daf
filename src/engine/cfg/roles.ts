/** What a function does with its variables, whatever the path. */
import type { Block, Expression, VariableId } from "../../ir/ir.js";
import { subexpressionsOf } from "../../ir/operands.js";

export function steppedVariables(blocks: readonly Block[]): Set<VariableId> {
  const stepped = new Set<VariableId>();
  const assignments = blocks
    .flatMap(({ instructions }) => instructions)
    .filter((step) => step.kind === "assign");
  // Twice, since the copy that `i--` makes comes before the step.
  for (const instruction of [...assignments, ...assignments]) {
    const { value } = instruction;
    const isSum = value.kind === "binary" && (value.operator === "+" || value.operator === "-");
    if (isSum || (value.kind === "variable" && stepped.has(value.id))) stepped.add(instruction.variable);
  }
  return stepped;
}

/** The variables whose own values make up `expression`: not those that only lead to memory. */
export function variablesIn(expression: Expression | undefined): VariableId[] {
  if (expression?.kind === "variable") return [expression.id];
  if (expression?.kind === "unary") return variablesIn(expression.operand);
  return expression?.kind === "binary" ? [expression.left, expression.right].flatMap(variablesIn) : [];
}

export function heededVariables(blocks: readonly Block[]): Set<VariableId> {
  const heeded = new Set<VariableId>();
  const sources = new Map<VariableId, VariableId[]>();
  const heed = (expression: Expression | undefined): void =>
    variablesIn(expression).forEach((id) => heeded.add(id));
  for (const { instructions, terminator } of blocks) {
    if (terminator.kind === "branch") heed(terminator.condition);
    if (terminator.kind === "return") heed(terminator.value);
    for (const instruction of instructions) {
      if (instruction.kind === "store") heed(instruction.value);
      if (instruction.kind === "call" && instruction.isCondition) instruction.arguments.forEach(heed);
      if (instruction.kind !== "assign") continue;
      const { variable, value } = instruction;
      const isOffset = value.kind === "binary" && value.operator === "+";
      if (!isOffset) sources.set(variable, [...(sources.get(variable) ?? []), ...variablesIn(value)]);
    }
  }
  for (const id of heeded) for (const source of sources.get(id) ?? []) heeded.add(source);
  return heeded;
}

export function testedVariables(blocks: readonly Block[]): Set<VariableId> {
  return new Set(
    blocks.flatMap(({ terminator }) =>
      terminator.kind === "branch" ? variablesIn(terminator.condition) : [],
    ),
  );
}

function membersIn(expression: Expression): string[] {
  const key = expression.kind === "load" ? expression.place.key : undefined;
  return key?.kind === "text" ? [key.value] : subexpressionsOf(expression).flatMap(membersIn);
}

/** The members that more than one condition reads. */
export function retestedMembers(blocks: readonly Block[]): Set<string> {
  const tested = blocks.flatMap(({ terminator }) =>
    terminator.kind === "branch" ? [...new Set(membersIn(terminator.condition))] : [],
  );
  return new Set(tested.filter((member, at) => tested.indexOf(member) < at));
}
