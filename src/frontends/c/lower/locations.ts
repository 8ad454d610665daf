/** Expressions that name storage: reading it, writing it and taking its address. */
import { changesMappings } from "../../../api/effects.js";
import { number, text, UNKNOWN } from "../../../ir/builder.js";
import type { Expression, Place, Target, VariableId } from "../../../ir/ir.js";
import { child, type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import type { Context } from "./context.js";
import { lowerValue } from "./expressions.js";
import { constantNamed } from "./names.js";
import { memberAt, typeOf } from "./type-of.js";
import { bytesOf } from "./types.js";

export type Location =
  | { readonly kind: "variable"; readonly id: VariableId }
  | { readonly kind: "cell"; readonly place: Place }
  /** A structure or array, or something that is no storage at all. Its address is `value` too. */
  | { readonly kind: "whole"; readonly value: Expression };

const FIRST_CELL = number(0);

function cell(context: Context, node: Node, base: Expression, key: Expression): Location {
  // The size locates an element by its index, which a member does not have.
  const size = key.kind === "text" ? undefined : bytesOf(typeOf(context, node));
  return { kind: "cell", place: { base, key, size, site: context.site(node) } };
}

function isMappingCall(target: Target): boolean {
  return target.kind === "api" && changesMappings(target.effect);
}

function locateName(context: Context, node: Node, isOwner: boolean): Location {
  const { text: name } = node;
  const { surroundings } = context;
  if (context.isInDirective) return { kind: "whole", value: { kind: "named", name } };
  const binding = context.lookUp(name);
  if (binding?.storage === "box") return cell(context, node, binding.base, FIRST_CELL);
  if (binding?.storage === "value" && binding.base.kind === "variable") return binding.base;
  if (binding) return { kind: "whole", value: binding.base };

  const type = surroundings.globalType(name);
  const constant = type || isOwner ? undefined : constantNamed(name);
  if (constant) return { kind: "whole", value: constant };
  if (!type && surroundings.isCaseLabel(name)) return { kind: "whole", value: { kind: "named", name } };
  if (!type && !isOwner && (surroundings.isFunction(name) || isMappingCall(surroundings.callee(name)))) {
    return { kind: "whole", value: { kind: "function", target: surroundings.callee(name), captures: [] } };
  }
  const global: Expression = { kind: "global", name };
  const isAggregate = type ? type.kind === "array" || type.kind === "record" : isOwner;
  return isAggregate ? { kind: "whole", value: global } : cell(context, node, global, FIRST_CELL);
}

/** The address of the structure on the left of a `.`. */
function lowerOwner(context: Context, node: Node): Expression {
  return structureAt(locate(context, node, true));
}

function locateElement(context: Context, node: Node): Location {
  const array = child(node, "argument");
  const isName = withoutParentheses(array).type === "identifier";
  const base = isName ? read(locate(context, array, true)) : lowerValue(context, array, true);
  return cell(context, node, base, lowerValue(context, child(node, "index")));
}

/** `isOwner`: it is used with `.` or `[]`, so an undeclared name is a structure or an array. */
export function locate(context: Context, expression: Node, isOwner = false): Location {
  const node = withoutParentheses(expression);
  if (node.type === "identifier") return locateName(context, node, isOwner);
  if (node.type === "subscript_expression") return locateElement(context, node);
  if (node.type === "field_expression") {
    const owner = child(node, "argument");
    const base = operatorOf(node) === "." ? lowerOwner(context, owner) : lowerValue(context, owner, true);
    return cell(context, node, base, text(memberAt(context, node)?.cell ?? child(node, "field").text));
  }
  if (node.type === "pointer_expression" && operatorOf(node) === "*") {
    const pointer = withoutParentheses(child(node, "argument"));
    const isAddress = pointer.type === "pointer_expression" && operatorOf(pointer) === "&";
    if (isAddress) return locate(context, child(pointer, "argument"), isOwner);
    return cell(context, node, lowerValue(context, pointer, true), FIRST_CELL);
  }
  return { kind: "whole", value: lowerValue(context, node) };
}

export function read(location: Location, mayAlias = false): Expression {
  if (location.kind === "variable") return location;
  if (location.kind === "whole") return location.value;
  return { kind: "load", place: location.place, ...(mayAlias && { mayAlias }) };
}

export function addressOf(location: Location): Expression {
  if (location.kind === "variable") return UNKNOWN;
  if (location.kind === "whole") return location.value;
  const { base, key } = location.place;
  return key === FIRST_CELL ? base : { kind: "reference", place: location.place };
}

/** A variable has no address, so it stands for the structure itself. */
export function structureAt(location: Location): Expression {
  return location.kind === "variable" ? location : addressOf(location);
}

/** `assignment` is where a finding about the store goes. */
export function write(context: Context, location: Location, value: Expression, assignment: Node): void {
  const { builder } = context;
  const site = context.site(assignment);
  if (location.kind === "variable") builder.assign(location.id, value);
  else if (location.kind === "cell") builder.emit({ kind: "store", place: location.place, value, site });
  else builder.emit({ kind: "store", place: { base: location.value, key: FIRST_CELL, site }, value, site });
}

/** Assigns a whole structure. */
export function copy(context: Context, to: Expression, source: Node, assignment: Node): void {
  const from = structureAt(locate(context, source));
  context.builder.emit({ kind: "copy", to, from, site: context.site(assignment) });
}

/** For a variable that a macro sets out of sight. */
export function forget(context: Context, name: Node): void {
  const binding = context.bindingOf(name);
  if (!binding) return;
  binding.isSet = true;
  write(context, locate(context, name), UNKNOWN, name);
}
