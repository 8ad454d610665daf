import { BUILT_IN_METHODS } from "../../../api/javascript.js";
import { text, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import { externalName } from "../program/externals.js";
import { isAccess, unwrap } from "../syntax/nodes.js";
import { type Arguments, fitTo, lowerArguments, OPEN_ARGUMENTS } from "./arguments.js";
import { lowerArrayMethod } from "./array-methods.js";
import { lowerCondition } from "./branches.js";
import { type Callable, lowerCallable } from "./callables.js";
import { lowerSuperCall } from "./classes.js";
import { type Arm, dispatch } from "./dispatch.js";
import { isInert, lowerExpression, lowerOperands } from "./expressions.js";
import { lowerFunctionMethod } from "./function-methods.js";
import { lowerHostCall } from "./host-calls.js";
import { type CallOutline, DISCARDED, type Lowering, type Use } from "./lowering.js";
import { because } from "./reasons.js";
import { lowerSection } from "./sections.js";
import { isNull, object } from "./values.js";

const CHAINS_PROMISE = /^(then|catch|finally)$/;

export function lowerCall(lowering: Lowering, node: TS.CallExpression, use: Use): Expression {
  const target = unwrap(node.expression);
  if (target.kind === Kind.SuperKeyword) return lowerSuperCall(lowering, node);
  if (target.kind === Kind.ImportKeyword) {
    const callable = { callee: lowering.module.program.unseen("import"), givesPromise: true };
    return invoke(lowering, callable, lowerArguments(lowering, node.arguments, undefined), node, use);
  }
  const meaning = meaningOf(lowering.module, target);
  const hostName = externalName(meaning);
  const special = hostName
    ? lowerHostCall(lowering, hostName, node, use)
    : !meaning && ts.isPropertyAccessExpression(target)
      ? (lowerArrayMethod(lowering, target, node, use) ?? lowerFunctionMethod(lowering, target, node, use))
      : undefined;
  if (special) return special;

  const isChained =
    use.isDetached && ts.isPropertyAccessExpression(target) && CHAINS_PROMISE.test(target.name.text);
  const mustLast =
    node.questionDotToken !== undefined || !node.arguments.every((argument) => isInert(argument));
  const callable = lowerCallable(lowering, target, mustLast, isChained ? { isDetached: true } : undefined);
  const { callee } = callable;
  if (node.questionDotToken && callee.kind === "value" && lowering.shortCircuit !== undefined) {
    lowering.jumpIf(isNull(callee.value), lowering.shortCircuit);
  }
  if (isAssertion(callable) && !isAccess(target)) return lowerAssertion(lowering, node);
  return invoke(
    lowering,
    callable,
    lowerArguments(lowering, node.arguments, visibleSignature(callable), isUnseen(callable)),
    node,
    use,
  );
}

/** The tag is called with the pieces of text, and then the values between them. */
export function lowerTaggedTemplate(
  lowering: Lowering,
  node: TS.TaggedTemplateExpression,
  use: Use,
): Expression {
  const callable = lowerCallable(lowering, node.tag, true);
  const spans = ts.isTemplateExpression(node.template) ? node.template.templateSpans : [];
  const values = lowerOperands(
    lowering,
    spans.map((span) => span.expression),
  );
  return callBack(lowering, callable, [UNKNOWN, ...values], node, use);
}

export function invoke(
  lowering: Lowering,
  callable: Callable,
  given: Arguments,
  node: TS.Node,
  use: Use,
): Expression {
  const { callee, receiver, declaration } = callable;
  const returned = visibleSignature(callable) ? undefined : declaration?.node.type;
  const returnType = returned?.getText() ?? "";
  if (callable.blindness) lowering.abandon(given.values, callable.blindness);
  const call = {
    callee,
    receiver,
    arguments: withoutSurplus(lowering, callable, given.values, node),
    argumentSites: given.sites,
    site: lowering.site(node),
    mayAlias: /\bAddress\b/.test(returnType),
    givesPromise: callable.givesPromise ?? /^Promise(Like)?\b/.test(returnType),
  };
  const result = lowerSection(lowering, call) ?? lowerByArms(lowering, call, callable.arms ?? [], use);
  if (returned?.kind === Kind.NeverKeyword) lowering.end({ kind: "stop" });
  return result;
}

/** Only a method call has room for a fallback, so a value is called as the method of an object made for it. */
function lowerByArms(lowering: Lowering, call: CallOutline, arms: readonly Arm[], use: Use): Expression {
  const { callee, site } = call;
  if (arms.length === 0) return lowering.call(call, use);
  if (callee.kind === "method") return dispatch(lowering, callee.name, arms, call, use);
  if (callee.kind !== "value" || call.receiver) return lowering.call(call, use);
  const receiver = lowering.hold(object());
  lowering.store(receiver, text(callee.name), callee.value, site);
  return dispatch(lowering, callee.name, arms, { ...call, receiver }, use);
}

function isUnseen({ callee }: Callable): boolean {
  return callee.kind === "function" && !("module" in callee);
}

/** A callee that is not known beforehand may have a rest parameter, which takes only so many single arguments. */
function withoutSurplus(
  lowering: Lowering,
  callable: Callable,
  values: readonly Expression[],
  node: TS.Node,
): readonly Expression[] {
  const { callee, declaration } = callable;
  if (values.length <= OPEN_ARGUMENTS || callee.kind === "api" || callee.kind === "function") return values;
  const isRestless = declaration && !declaration.node.parameters.at(-1)?.dotDotDotToken;
  const isBuiltIn = callee.kind === "method" && BUILT_IN_METHODS.has(callee.name) && !callable.arms;
  const isKnown = callable.arms?.every(
    ({ target }) => target && "signature" in target && !target.signature?.parameters.at(-1)?.dotDotDotToken,
  );
  if (visibleSignature(callable) ?? (isRestless || isBuiltIn || isKnown)) return values;
  lowering.abandon(
    values.slice(OPEN_ARGUMENTS),
    because.manyArguments(lowering.site(node), String(OPEN_ARGUMENTS)),
  );
  return values.slice(0, OPEN_ARGUMENTS);
}

/** Calls with values that the source does not spell out, as a built-in calls its callback. */
export function callBack(
  lowering: Lowering,
  callable: Callable,
  values: readonly Expression[],
  node: TS.Node,
  use: Use = {},
): Expression {
  const signature = visibleSignature(callable);
  const wanted = values.slice(0, callable.callee.kind === "api" ? 1 : undefined);
  const isVariadic = signature?.parameters.at(-1)?.dotDotDotToken;
  const taken = isVariadic ? wanted : wanted.slice(0, signature?.parameters.length);
  return invoke(lowering, callable, { values: fitTo(lowering, taken, signature), sites: [] }, node, use);
}

export function visibleSignature({ declaration }: Callable): TS.SignatureDeclaration | undefined {
  return declaration?.module.syntax.units.has(declaration.node) ? declaration.node : undefined;
}

/** A function without a body that is declared `asserts condition`. */
function isAssertion(callable: Callable): boolean {
  const type = visibleSignature(callable) ? undefined : callable.declaration?.node.type;
  return (
    type !== undefined && ts.isTypePredicateNode(type) && type.assertsModifier !== undefined && !type.type
  );
}

/** A failed assertion is a bug of another kind, so its path is not followed. */
export function lowerAssertion(lowering: Lowering, node: TS.CallExpression): Expression {
  const [condition, ...others] = node.arguments;
  const [holds, fails] = [lowering.newBlock(), lowering.newBlock()];
  if (condition) lowerCondition(lowering, condition, holds, fails);
  lowering.enter(holds);
  for (const other of others) lowerExpression(lowering, other, DISCARDED);
  return UNKNOWN;
}
