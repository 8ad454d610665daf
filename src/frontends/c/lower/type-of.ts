/** The static type of an expression. Nothing here emits code. */
import type { Expression } from "../../../ir/ir.js";
import { child, type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import { isTypeName } from "../syntax/type-names.js";
import type { Context } from "./context.js";
import type { Member } from "./records.js";
import { type CType, INTEGER, isPointer, sizeOf, targetOf, typeFromText, VOID_POINTER } from "./types.js";

function typeOfName(context: Context, name: string): CType | undefined {
  const binding = context.lookUp(name);
  return binding ? binding.type : context.surroundings.globalType(name);
}

export function isInferred(type: string): boolean {
  return type === "auto" || type === "__auto_type";
}

/** The type in a declaration or a cast. */
export function writtenType(context: Context, text: string): CType | undefined {
  if (isInferred(text)) return undefined;
  const [, star, name] = /^(?:__)?typeof(?:__)?\s*\(\s*(\*?)(\w+)\s*\)$/.exec(text) ?? [];
  if (!name) return typeFromText(text);
  return star ? targetOf(typeOfName(context, name)) : typeOfName(context, name);
}

/** The member that `owner.name` or `owner->name` means, where the definition of its structure is in reach. */
export function memberAt(context: Context, node: Node): Member | undefined {
  const owner = typeOf(context, child(node, "argument"));
  const { text } = child(node, "field");
  const members = context.surroundings.membersOf(operatorOf(node) === "->" ? targetOf(owner) : owner);
  return members.find(({ name }) => name === text);
}

function typeOfSum(context: Context, node: Node): CType | undefined {
  const operator = operatorOf(node);
  if (operator !== "+" && operator !== "-") return INTEGER;
  const [left, right] = [typeOf(context, child(node, "left")), typeOf(context, child(node, "right"))];
  if (operator === "-" && isPointer(right)) return INTEGER;
  const pointer = [left, right].find(isPointer);
  return pointer ? { kind: "pointer", target: pointer.target } : left;
}

function typeOfCall(context: Context, node: Node): CType | undefined {
  const callee = child(node, "function");
  if (callee.type !== "identifier" || context.lookUp(callee.text)) return undefined;
  const target = context.surroundings.callee(callee.text);
  if (target.kind === "function") return context.surroundings.returnType(callee.text);
  // The wrappers that map page tables give a typed pointer.
  const { effect } = target;
  return effect.kind === "map" && effect.source !== "other" ? VOID_POINTER : undefined;
}

export function typeOf(context: Context, expression: Node): CType | undefined {
  const node = withoutParentheses(expression);
  switch (node.type) {
    case "identifier":
      return typeOfName(context, node.text);
    case "cast_expression":
    case "compound_literal_expression":
      return writtenType(context, child(node, "type").text);
    case "field_expression":
      return memberAt(context, node)?.type;
    case "subscript_expression":
      return targetOf(typeOf(context, child(node, "argument")));
    case "pointer_expression": {
      const operand = typeOf(context, child(node, "argument"));
      return operatorOf(node) === "&" ? { kind: "pointer", target: operand } : targetOf(operand);
    }
    case "update_expression":
      return typeOf(context, child(node, "argument"));
    case "assignment_expression":
      return typeOf(context, child(node, "left"));
    case "comma_expression":
      return typeOf(context, child(node, "right"));
    case "conditional_expression":
      return typeOf(context, child(node, "alternative"));
    case "binary_expression":
      return typeOfSum(context, node);
    case "call_expression":
      return typeOfCall(context, node);
    default:
      return undefined;
  }
}

/** The grammar cannot tell `sizeof(type)` from `sizeof(variable)`, so the scope decides. */
export function lowerSizeof(context: Context, node: Node): Expression {
  const operand = withoutParentheses(node.children[0] ?? node);
  let type: CType | undefined;
  if (operand.type === "type_descriptor") {
    const [, name = "", index] = /^(\w+)\s*(\[.*\])?$/.exec(operand.text) ?? [];
    const declared = typeOfName(context, name);
    type = declared ? (index ? targetOf(declared) : declared) : writtenType(context, operand.text);
  } else if (operand.type === "identifier" && isTypeName(operand.text)) type = typeFromText(operand.text);
  else type = typeOf(context, operand);
  return sizeOf(type);
}
