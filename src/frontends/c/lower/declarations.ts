import { NULL, number, text, UNKNOWN, variable } from "../../../ir/builder.js";
import type { Expression, VariableId } from "../../../ir/ir.js";
import { child, type Node, optionalChild } from "../syntax/node.js";
import { binary } from "./arithmetic.js";
import type { Binding, Context } from "./context.js";
import { lowerConverted, lowerValue } from "./expressions.js";
import { copy, locate, write } from "./locations.js";
import type { Member } from "./records.js";
import { isInferred, typeOf, writtenType } from "./type-of.js";
import { type CType, targetOf } from "./types.js";

interface Declared {
  readonly name: Node;
  readonly type: CType | undefined;
}

const UNPLACED_ITEM = "it is not known which member this initialises: name it, as in `.member = value`";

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
  const id = context.variableFor(declared.name);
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

/** The key of the cell that `key` means in something of `type`, and the type of that cell. */
function stepInto(
  context: Context,
  type: CType | undefined,
  key: Expression,
): [Expression, CType | undefined] {
  if (key.kind !== "text") return [key, targetOf(type)];
  const member = context.surroundings.membersOf(type).find(({ name }) => name === key.value);
  return [member ? text(member.cell) : key, member?.type];
}

/** The key of an item without a designator, which follows the one at `previous`. */
function keyAfter(context: Context, type: CType | undefined, previous: Expression | undefined): Expression {
  if (type?.kind === "array") return previous ? binary("+", previous, number(1)) : number(0);
  const members = context.surroundings.membersOf(type);
  const isPrevious = ({ name }: Member): boolean => previous?.kind === "text" && previous.value === name;
  const position = members.findIndex(isPrevious) + 1;
  const next = previous && position === 0 ? undefined : members[position];
  return next ? text(next.name) : UNKNOWN;
}

function fill(context: Context, base: Expression, list: Node, type: CType | undefined): void {
  let previous: Expression | undefined;
  for (const item of list.children) {
    const site = context.site(item);
    const isPair = item.type === "initializer_pair";
    const keys = isPair ? keysOf(context, item) : [keyAfter(context, type, previous)];
    previous = keys[0];
    let target = base;
    let targetType = type;
    for (const written of keys) {
      const [key, inner] = stepInto(context, targetType, written);
      [target, targetType] = [{ kind: "reference", place: { base: target, key, site } }, inner];
    }
    const written = isPair ? child(item, "value") : item;
    if (written.type === "initializer_list") fill(context, target, written, targetType);
    else if (targetType?.kind === "record" && typeOf(context, written)?.kind === "record")
      copy(context, target, written, item);
    else if (target.kind === "reference") {
      const value = lowerConverted(context, written, targetType);
      if (target.place.key !== UNKNOWN)
        context.builder.emit({ kind: "store", place: target.place, value, site });
      else if (value.kind !== "number") context.abandon([value], item, UNPLACED_ITEM);
    }
  }
}

/** What the list leaves out is zero. In a structure that is out of reach, an item may set any member. */
function initialise(context: Context, base: Expression, list: Node, type: CType | undefined): void {
  const isPlaced = (item: Node): boolean =>
    item.type === "initializer_pair" || /^(?:0|NULL)$/.test(item.text);
  const isKnown = type?.kind === "array" || context.surroundings.membersOf(type).length > 0;
  if (isKnown || list.children.every(isPlaced)) {
    context.builder.emit({ kind: "copy", to: base, from: number(0), site: context.site(list) });
  }
  fill(context, base, list, type);
}

export function lowerInitialiserList(context: Context, list: Node, type: CType | undefined): Expression {
  const object = context.builder.hold({ kind: "object" });
  initialise(context, object, list, type);
  return object;
}

function declare(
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

/** For a macro such as `DEFINE_WAIT(name)`. What it does with its other arguments is not known. */
export function declareByMacro(context: Context, name: Node, others: readonly Node[]): void {
  const values = others.map((other) => lowerValue(context, other));
  declare(context, name, { kind: "record", name: "" });
  const base = lowerValue(context, name);
  values.forEach((value, at) => {
    const site = context.site(others[at] ?? name);
    context.builder.emit({ kind: "store", place: { base, key: number(at), site }, value, site });
  });
}

function inferredType(context: Context, value: Node): CType | undefined {
  const type = typeOf(context, value);
  return type?.kind === "array" ? { kind: "pointer", target: type.target } : type;
}

export function lowerDeclaration(context: Context, node: Node): void {
  const written = child(node, "type").text;
  const base = writtenType(context, written);
  const storageClass = node.children.find(({ type }) => type === "storage_class_specifier")?.text;
  for (const declarator of node.children.filter(({ field }) => field === "declarator")) {
    const declared = readDeclarator(context, declarator, base);
    if (!declared) continue;
    const { name } = declared;
    const value = optionalChild(declarator, "value");
    const type = isInferred(written) && value ? inferredType(context, value) : declared.type;
    if (storageClass === "static" || storageClass === "extern") {
      const global = storageClass === "static" ? `${context.name}.${name.text}` : name.text;
      const storage = storageOf(context, declared) === "aggregate" ? "aggregate" : "box";
      context.bind(name.text, { type, storage, base: { kind: "global", name: global }, isSet: true });
      continue;
    }
    declare(context, name, type, value, declarator);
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
