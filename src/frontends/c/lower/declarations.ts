import { NULL, number, text, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression, VariableId } from "../../../ir/ir.js";
import { child, type Node, optionalChild } from "../syntax/node.js";
import { binary } from "./arithmetic.js";
import type { Binding, Context } from "./context.js";
import { lowerConverted, lowerValue } from "./expressions.js";
import { copy, locate, write } from "./locations.js";
import { writtenType } from "./type-of.js";
import { type CType, targetOf } from "./types.js";

interface Declared {
  readonly name: Node;
  readonly type: CType | undefined;
}

/** A cleanup function that unmaps runs when the scope ends, which the IR cannot say. */
const UNMAPPING_CLEANUP = /\b(?:__free|__cleanup|cleanup)\s*\(\s*\w*(?:unmap|vfree|release_kmap)/;

/** Undefined for a prototype, and for a parameter without a name. */
function readDeclarator(
  context: Context,
  declarator: Node | undefined,
  base: CType | undefined,
): Declared | undefined {
  let type = base;
  let isFunction = false;
  for (let node = declarator; node; node = optionalChild(node, "declarator") ?? node.children[0]) {
    if (node.type === "identifier") return isFunction ? undefined : { name: node, type };
    if (node.type === "function_declarator") [type, isFunction] = [undefined, true];
    if (node.type === "pointer_declarator") [type, isFunction] = [{ kind: "pointer", target: type }, false];
    if (node.type === "array_declarator") {
      const size = optionalChild(node, "size");
      const length = size ? lowerValue(context, size) : UNKNOWN;
      type = { kind: "array", target: type, length };
    }
  }
  return undefined;
}

function storageOf(context: Context, { name, type }: Declared): Binding["storage"] {
  if (type?.kind === "record" || type?.kind === "array") return "aggregate";
  if (type?.kind !== "pointer" && context.usedAsRecord.has(name.text)) return "aggregate";
  return context.addressTaken.has(name.text) ? "box" : "value";
}

function bindVariable(context: Context, declared: Declared, isParameter: boolean): Binding {
  const id = context.variableFor(declared.name.text);
  const storage = storageOf(context, declared);
  const isSet = isParameter || storage !== "value";
  const binding = { type: declared.type, storage, base: variable(id), isParameter, isSet };
  context.bind(declared.name.text, binding);
  if (storage !== "value") context.builder.assign(id, { kind: "object" });
  return binding;
}

function keysOf(context: Context, pair: Node): Expression[] {
  return pair.children
    .filter(({ field }) => field === "designator")
    .map((designator) => {
      const [inner = designator] = designator.children;
      if (designator.type === "subscript_designator") return lowerValue(context, inner);
      return designator.type === "subscript_range_designator" ? UNKNOWN : text(inner.text);
    });
}

function fill(context: Context, base: Expression, list: Node, type: CType | undefined): void {
  let next: Expression = number(0);
  for (const item of list.children) {
    const site = context.site(item);
    const isPair = item.type === "initializer_pair";
    const keys: Expression[] = isPair ? keysOf(context, item) : [next];
    const key: Expression = keys.pop() ?? UNKNOWN;
    const owner = keys.reduce<Expression>(
      (outer, inner) => ({ kind: "reference", place: { base: outer, key: inner, site } }),
      base,
    );
    const place = { base: owner, key, site };
    const value = isPair ? child(item, "value") : item;
    if (value.type === "initializer_list") fill(context, { kind: "reference", place }, value, targetOf(type));
    else
      context.builder.emit({
        kind: "store",
        place,
        value: lowerConverted(context, value, targetOf(type)),
        site,
      });
    next = key.kind === "number" ? binary("+", key, number(1)) : UNKNOWN;
  }
}

/** What the list leaves out is zero. In a structure, items without a name may set any member. */
function initialise(context: Context, base: Expression, list: Node, type: CType | undefined): void {
  const isPlaced = (item: Node): boolean =>
    item.type === "initializer_pair" || /^(?:0|NULL)$/.test(item.text);
  if (type?.kind === "array" || list.children.every(isPlaced)) {
    context.builder.emit({ kind: "copy", to: base, from: number(0), site: context.site(list) });
  }
  fill(context, base, list, type);
}

export function lowerInitialiserList(context: Context, list: Node, type: CType | undefined): Expression {
  const object = context.builder.hold({ kind: "object" });
  initialise(context, object, list, type);
  return object;
}

export function declare(
  context: Context,
  name: Node,
  type: CType | undefined,
  initialiser?: Node,
  whole = name,
): void {
  const binding = bindVariable(context, { name, type }, false);
  if (type?.kind === "array" && type.length.kind === "number" && type.target?.kind !== "scalar") {
    const site = context.site(name);
    const place = { base: binding.base, key: text("length"), site };
    context.builder.emit({ kind: "store", place, value: type.length, site });
  }
  if (binding.storage === "aggregate") {
    if (initialiser?.type === "initializer_list") initialise(context, binding.base, initialiser, type);
    else if (initialiser && type?.kind !== "array") copy(context, binding.base, initialiser, whole);
    return;
  }
  const unset = type?.kind === "pointer" ? NULL : UNKNOWN;
  const value = initialiser ? lowerConverted(context, initialiser, type) : unset;
  write(context, locate(context, name), value, whole);
  if (initialiser) binding.isSet = true;
}

export function lowerDeclaration(context: Context, node: Node): void {
  const base = writtenType(context, child(node, "type").text);
  const storageClass = node.children.find(({ type }) => type === "storage_class_specifier")?.text;
  for (const declarator of node.children.filter(({ field }) => field === "declarator")) {
    const declared = readDeclarator(context, declarator, base);
    if (!declared) continue;
    const { name, type } = declared;
    if (storageClass === "static" || storageClass === "extern") {
      const global = storageClass === "static" ? `${context.name}.${name.text}` : name.text;
      const storage = storageOf(context, declared) === "aggregate" ? "aggregate" : "box";
      context.bind(name.text, { type, storage, base: { kind: "global", name: global }, isSet: true });
      continue;
    }
    declare(context, name, type, optionalChild(declarator, "value"), declarator);
    if (UNMAPPING_CLEANUP.test(node.text)) {
      context.builder.emit({ kind: "abandon", values: [lowerValue(context, name)] });
    }
  }
}

/** Gives each parameter the value of the variable at its position in `incoming`, which it adds to. */
export function lowerParameters(context: Context, list: Node, incoming: VariableId[]): void {
  const parameters = list.children.filter(
    ({ type, text }) => type === "parameter_declaration" && text !== "void",
  );
  parameters.forEach((parameter, at) => {
    const base = writtenType(context, child(parameter, "type").text);
    const declared = readDeclarator(context, optionalChild(parameter, "declarator"), base);
    const id = (incoming[at] ??= context.builder.newVariable({ name: declared?.name.text }));
    if (!declared) return;
    const { name } = declared;
    const type: CType | undefined =
      declared.type?.kind === "array" ? { kind: "pointer", target: declared.type.target } : declared.type;
    const storage = storageOf(context, { name, type });
    if (storage !== "box") {
      return context.bind(name.text, { type, storage, base: variable(id), isParameter: true, isSet: true });
    }
    bindVariable(context, { name, type }, true);
    write(context, locate(context, name), variable(id), name);
  });
}
