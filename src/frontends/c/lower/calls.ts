import { UNKNOWN, variable } from "../../../ir/builder.js";
import type { Call, Callee, Expression, Target } from "../../../ir/ir.js";
import { textOf } from "../../../ir/source.js";
import { child, type Node, operatorOf, withoutParentheses } from "../syntax/node.js";
import { lowerArguments } from "./arguments.js";
import { branchOn } from "./conditions.js";
import type { Context } from "./context.js";
import { type Dispatch, dispatchOf } from "./dispatch.js";
import { lowerValue } from "./expressions.js";
import { lowerIntrinsic } from "./intrinsics.js";
import { forget, locate, read, write } from "./locations.js";
import { typeOf } from "./type-of.js";
import { isPlainInteger, isPointer } from "./types.js";

/** What becomes of a call's result. */
export type Use = "nothing" | "value" | "pointer" | "condition";

const MEASURE = /(?:len|length|size|bytes|count|offset|sectors|pages)$/;
const ACTION = /(?:^|_)(?:read|write|next|take|copy|send|recv|alloc|get|put|fill|consume)_/;

function withoutDereference(node: Node): Node {
  const isDereference = node.type === "pointer_expression" && operatorOf(node) === "*";
  return isDereference ? withoutParentheses(child(node, "argument")) : node;
}

/** A call in a header's macro is not the user's to convert. */
function withoutDeprecation(context: Context, target: Target, name: Node): Target {
  if (target.kind !== "api" || target.effect.kind !== "map" || context.isWritten(name)) return target;
  const macro = /^\w*/.exec(textOf(context.site(name)))?.[0] ?? "";
  return context.surroundings.defines(macro)
    ? target
    : { ...target, effect: { ...target.effect, replacement: undefined } };
}

/** Out of reach, one that is named for a measure of its argument is taken to give the same when it is asked again. */
function isAccessor({ surroundings }: Context, { kind, name }: Callee): boolean {
  return kind === "function" && MEASURE.test(name) && !ACTION.test(name) && !surroundings.effectsOf(name);
}

function lowerCallee(context: Context, node: Node): Callee {
  const isName = node.type === "identifier" && !context.lookUp(node.text);
  if (isName && !context.surroundings.globalType(node.text))
    return withoutDeprecation(context, context.surroundings.callee(node.text), node);
  return { kind: "value", name: node.text, value: lowerValue(context, node) };
}

function emitDispatch(context: Context, call: Call, { cases, isExhaustive }: Dispatch): void {
  const { builder } = context;
  const after = builder.newBlock();
  for (const { tests, target } of cases) {
    const otherwise = builder.newBlock();
    for (const test of tests) {
      const holds = builder.newBlock();
      branchOn(context, test, holds, otherwise);
      builder.enter(holds);
    }
    builder.emit({ ...call, callee: target });
    builder.jump(after);
    builder.enter(otherwise);
  }
  if (!isExhaustive) builder.emit(call);
  builder.enter(after);
}

/** Makes up for what a macro that is left as a call may do, and no function could. */
function lowerMacroEffects(context: Context, name: string, given: readonly Node[], call: Node): void {
  const effects = context.surroundings.effectsOf(name);
  const why = `the macro \`${name}\` cannot be expanded here`;
  if (effects?.jumps) context.abandonAll(call, `${why}, and may leave the function`);
  given.forEach((argument, at) => {
    // Only a macro has any use for a variable that holds nothing yet, and that is to set it.
    if (context.bindingOf(argument)?.isSet === false) {
      if (!context.surroundings.isFunction(name)) forget(context, argument);
    } else if (effects?.assigns.has(at)) {
      const location = /^(?:identifier|field_expression)$/.test(argument.type) && locate(context, argument);
      const type = typeOf(context, argument);
      if (!location || location.kind === "whole" || !type || type.kind === "record") return;
      if (isPointer(type))
        context.abandon([read(location)], call, `${why}, and may change \`${argument.text}\``);
      else write(context, location, UNKNOWN, call);
    }
  });
}

export function lowerCall(context: Context, node: Node, use: Use): Expression {
  const { builder } = context;
  const written = withoutDereference(withoutParentheses(child(node, "function")));
  const given = child(node, "arguments").children;
  // To the parser, `(typeof(p))(x)` looks like a call.
  const [cast] = /^(?:__)?typeof/.test(written.text) && written.text.endsWith(")") ? given : [];
  if (cast) return lowerValue(context, cast, use === "pointer");
  if (written.type === "identifier" && !context.lookUp(written.text)) {
    const intrinsic = lowerIntrinsic(context, written.text, given);
    if (intrinsic) return intrinsic;
  }
  if (context.isInDirective) return { kind: "named", name: node.text };

  const dispatch = dispatchOf(context, written);
  const callee = lowerCallee(context, written);
  const result = use === "nothing" ? undefined : builder.newVariable();
  const call: Call = {
    kind: "call",
    callee,
    arguments: lowerArguments(context, callee, given),
    argumentSites: given.map((argument) => context.site(argument)),
    result,
    site: context.site(node),
    mayAlias: use === "pointer" && !isPlainInteger(typeOf(context, node)),
    isCondition: use === "condition" || (use === "value" && given.length > 0 && isAccessor(context, callee)),
  };
  if (dispatch) emitDispatch(context, call, dispatch);
  else builder.emit(call);
  if (callee.kind !== "value") lowerMacroEffects(context, callee.name, given, node);
  return result === undefined ? UNKNOWN : variable(result);
}
