/**
 * Reads the definitions of `<linux/cleanup.h>`, such as `DEFINE_FREE` and `DEFINE_GUARD`, as macros:
 *
 * - `free$name(variable)` is what `__free(name)` runs at the end of the scope.
 * - `class$name(variable, isHeld, arguments…)` declares both names and defers the class's `exit$name(variable)`.
 */
import { splitArguments, withoutComments } from "./tokens.js";

export interface MacroText {
  readonly name: string;
  /** What would follow the name in a `#define`. */
  readonly definition: string;
}

const on = (code: string, object: string): string => code.replace(/\b_T\b/g, object);

function classMacro(name: string, count: number, code: string, base = name, isHeld = "1"): MacroText {
  const parameters = ["$object", "$held", ...Array.from({ length: count }, (_, at) => `$argument${at}`)];
  const exit = isHeld === "1" ? `exit$${base}($object)` : `$held ? exit$${base}($object) : 0`;
  return {
    name: `class$${name}`,
    definition: `(${parameters.join()}) ${code}; int $held = ${isHeld}; __defer(${exit})`,
  };
}

function exitMacro(name: string, code: string): MacroText {
  return { name: `exit$${name}`, definition: `(_T) ({ ${code}; })` };
}

/** The arguments are evaluated before the constructor's parameters can hide the caller's names. */
function constructing(type: string, value: string, parameters: readonly string[]): string {
  const evaluated = parameters.map((_, at) => `auto $value${at} = $argument${at};`);
  const bound = parameters.map((parameter, at) => `${parameter} = $value${at};`);
  return `${type} $object = ({ ${[...evaluated, ...bound].join(" ")} ${value}; })`;
}

const LOCK_HOLDER = "struct $guard $object = { .lock = $argument0 }";

/** `call` is the text from the definer's name to its closing parenthesis. */
export function macrosOfClass(call: string): MacroText[] {
  const open = call.indexOf("(");
  const [name = "", ...rest] = splitArguments(withoutComments(call.slice(open)));
  const [first = "", second = "", third = ""] = rest;
  const parametersFrom = (at: number): string[] => rest.slice(at).filter((text) => text !== "void");
  const succeeds = (object: string): string => `({ int _RET = ${on(second, object)}; ${third || "_RET"}; })`;
  switch (call.slice(0, open).trim()) {
    case "DEFINE_FREE":
      return [{ name: `free$${name}`, definition: `(_T) ({ ${second}; })` }];
    case "DEFINE_CLASS": {
      const parameters = parametersFrom(3);
      const construction = constructing(first, third, parameters);
      return [classMacro(name, parameters.length, construction), exitMacro(name, second)];
    }
    case "EXTEND_CLASS": {
      const parameters = parametersFrom(2);
      return [classMacro(name + first, parameters.length, constructing("auto", second, parameters), name)];
    }
    case "DEFINE_GUARD":
      return [
        classMacro(name, 1, `${first} $object = $argument0; ${on(second, "$object")}`),
        exitMacro(name, third),
      ];
    case "DEFINE_GUARD_COND":
      return [classMacro(name + first, 1, "auto $object = $argument0", name, succeeds("$object"))];
    case "DEFINE_LOCK_GUARD_0":
      return [
        classMacro(name, 0, `struct $guard $object; ${on(first, "(&$object)")}`),
        exitMacro(name, on(second, "(&_T)")),
      ];
    case "DEFINE_LOCK_GUARD_1":
      return [
        classMacro(name, 1, `${LOCK_HOLDER}; ${on(second, "(&$object)")}`),
        exitMacro(name, on(third, "(&_T)")),
      ];
    default:
      return [classMacro(name + first, 1, LOCK_HOLDER, name, succeeds("(&$object)"))];
  }
}

/** Stands for a `class$…` or `free$…` whose definition is out of reach. */
export function unknownClassMacro(name: string): string | undefined {
  if (name.startsWith("free$")) return `(_T) __unknown_cleanup(${name.slice("free$".length)}, _T)`;
  if (!name.startsWith("class$")) return undefined;
  const written = name.slice("class$".length);
  return `($object, $held, ...) void *$object = class_${written}_constructor(__VA_ARGS__);
    int $held = ${/_(?:try|intr|kill)$/.test(written) ? "__unknown()" : 1};
    __defer(__unknown_cleanup(${written}, $object))`;
}
