/** Runs IR on concrete values, so that a lowering can be held against what JavaScript itself does. */
import { REMEMBER } from "../../../src/api/javascript.js";
import type {
  BinaryOperator,
  Call,
  Expression,
  IrFunction,
  MethodTable,
  Target,
} from "../../../src/ir/ir.js";

class Memory extends Map<Value, Value> {
  constructor(readonly methods?: MethodTable) {
    super();
  }
}

class Closure {
  constructor(
    readonly target: Target,
    readonly captures: Value[] = [],
  ) {}
}

class Thrown extends Error {}

const UNKNOWN = Symbol("unknown");
type Value = number | string | null | typeof UNKNOWN | Memory | Closure;

const OPERATORS: Record<BinaryOperator, (a: number, b: number) => number | boolean> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => Math.trunc(a / b),
  "%": (a, b) => a % b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a << b,
  ">>": (a, b) => a >> b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  min: Math.min,
  max: Math.max,
};

/** Gives what top-level code passes to `log`. An unknown condition is false. */
export function interpret(topLevel: IrFunction): unknown[] {
  const logged: unknown[] = [];
  const globals = new Map<string, Memory>();

  function run(fn: IrFunction, captures: Value[], receiver: Value, values: Value[]): Value {
    const variables: Value[] = fn.variables.map(() => UNKNOWN);
    fn.captures.forEach((id, index) => (variables[id] = captures[index] ?? null));
    fn.parameters.forEach((id, index) => (variables[id] = values[index] ?? null));
    if (fn.receiver !== undefined) variables[fn.receiver] = receiver;
    const valueOf = (expression: Expression): Value => evaluate(expression, variables);

    for (let block = fn.blocks[0]!; ;) {
      try {
        for (const step of block.instructions) {
          if (step.kind === "assign") variables[step.variable] = valueOf(step.value);
          if (step.kind === "store")
            (valueOf(step.place.base) as Memory).set(valueOf(step.place.key), valueOf(step.value));
          if (step.kind !== "call" && step.kind !== "await") continue;
          const result = step.kind === "call" ? call(step, valueOf) : step.value ? valueOf(step.value) : null;
          if (step.result !== undefined) variables[step.result] = result;
        }
        const end = block.terminator;
        if (end.kind === "return") return end.value ? valueOf(end.value) : null;
        if (end.kind === "throw") throw new Thrown();
        if (end.kind === "stop") throw new Error(`${fn.name} stopped`);
        const holds = (value: Value) => value && value !== UNKNOWN;
        block =
          fn.blocks[
            end.kind === "jump" ? end.to : holds(valueOf(end.condition)) ? end.whenTrue : end.whenFalse
          ]!;
      } catch (error) {
        if (!(error instanceof Thrown) || block.handler === undefined) throw error;
        block = fn.blocks[block.handler]!;
      }
    }
  }

  function evaluate(expression: Expression, variables: Value[]): Value {
    const valueOf = (inner: Expression): Value => evaluate(inner, variables);
    switch (expression.kind) {
      case "number":
      case "text":
        return expression.value;
      case "null":
        return null;
      case "variable":
        return variables[expression.id] as Value;
      case "global":
        if (!globals.has(expression.name)) globals.set(expression.name, new Memory());
        return globals.get(expression.name)!;
      case "object":
        return new Memory(expression.methods);
      case "function":
        return new Closure(expression.target, expression.captures.map(valueOf));
      case "load":
        return (valueOf(expression.place.base) as Memory | null)?.get(valueOf(expression.place.key)) ?? null;
      case "unary":
        return expression.operator === "!"
          ? Number(!valueOf(expression.operand))
          : ~Number(valueOf(expression.operand));
      case "binary":
        if (expression.right.kind === "named") return UNKNOWN;
        return Number(
          OPERATORS[expression.operator](
            valueOf(expression.left) as number,
            valueOf(expression.right) as number,
          ),
        );
      default:
        return UNKNOWN;
    }
  }

  function call(
    { callee, receiver: owner, arguments: given }: Call,
    valueOf: (expression: Expression) => Value,
  ): Value {
    const receiver = owner ? valueOf(owner) : null;
    const values = given.map(valueOf);
    let closure: Value | undefined;
    if (callee.kind === "method") {
      const object = receiver as Memory;
      const method = object.methods?.find(callee.name) ?? callee.declared;
      closure = object.get(callee.name) ?? (method && new Closure(method));
      if (callee.name === REMEMBER) return object.set(values[0]!, values[1]!);
      if (!closure) return callBuiltIn(object, callee.name, values);
    } else {
      closure = callee.kind === "value" ? valueOf(callee.value) : new Closure(callee);
    }
    const { target, captures } = closure as Closure;
    const body = target.kind === "function" ? target.body() : undefined;
    if (body) return run(body, captures, receiver, values);
    if (target.name === "log") logged.push(...values);
    return UNKNOWN;
  }

  run(topLevel, [], null, []);
  return logged;
}

function callBuiltIn(array: Memory, name: string, values: Value[]): Value {
  const elements = Array.from(
    { length: array.get("length") as number },
    (_, index) => array.get(index) ?? null,
  );
  const result = (elements[name as "slice"] as (...values: unknown[]) => Value | Value[])(...values);
  const fill = (target: Memory, from: Value[]): Memory => {
    from.forEach((element, index) => target.set(index, element));
    return target.set("length", from.length);
  };
  fill(array, elements);
  if (result === elements) return array;
  return Array.isArray(result) ? fill(new Memory(), result) : (result ?? null);
}
