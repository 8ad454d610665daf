/** Tells files that cannot be parts of one program, though they stand under one root. */
import type { Definition, Unit } from "./unit.js";

const isStrong = (definition: Definition): boolean =>
  definition.isExported && !definition.isWeak && !definition.isConditional;

function defineSameSymbol(first: Unit, second: Unit): boolean {
  return first.definitions.some(
    (one) => isStrong(one) && /[a-z]/.test(one.name) && second.definitionsOf(one.name).some(isStrong),
  );
}

/** For each parameter of a list without nested parentheses, the structure that it names, or "". */
function tagsIn(parameters: string): string[] | undefined {
  if (!/^\([^()#/]+\)$/.test(parameters)) return undefined;
  return parameters.split(",").map((parameter) => /\bstruct\s+(\w+)/.exec(parameter)?.[1] ?? "");
}

function contradictsPrototype(user: Unit, definition: Definition): boolean {
  const [declared, defined] = [user.prototypeOf(definition.name)?.parameters, definition.parameters].map(
    (list = "") => tagsIn(list),
  );
  if (!declared || !defined) return false;
  return (
    declared.length !== defined.length ||
    declared.some((tag, at) => tag && defined[at] && tag !== defined[at])
  );
}

/** False if a linker would refuse the two files together, or `user` declares another function by that name. */
export function mayLink(user: Unit, definition: Definition): boolean {
  if (definition.unit === user) return true;
  return !defineSameSymbol(user, definition.unit) && !contradictsPrototype(user, definition);
}
