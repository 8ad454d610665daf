/** Works out what an expression calls, when it is called. */
import { BUILT_IN_METHODS } from "../../../api/javascript.js";
import type { Callee, Expression } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { classAround } from "../program/classes.js";
import { keyOf, meaningOf } from "../program/evaluate.js";
import { givesPromise, shortName } from "../program/externals.js";
import type { External, Located, SourceFunction } from "../program/meaning.js";
import { type Access, isAccess, isFunctionExpression, unwrap } from "../syntax/nodes.js";
import { isDisposableStack, signatureOf } from "../types/queries.js";
import { type Arm, armsOfMethod, armsOfValue } from "./dispatch.js";
import { stackMethods } from "./disposable-stacks.js";
import { lowerExpression, lowerOwner } from "./expressions.js";
import type { Lowering, Use } from "./lowering.js";
import { capturesOf, closureOf } from "./names.js";
import { because, type Reason } from "./reasons.js";
import { referenceTo } from "./references.js";

export interface Callable {
  readonly callee: Callee;
  readonly receiver?: Expression;
  /** What it may be, where its value does not tell. */
  readonly arms?: readonly Arm[];
  /** How it is declared, with or without a body. */
  readonly declaration?: Located<TS.SignatureDeclaration>;
  readonly givesPromise?: boolean;
  /** Set if its body is in the project, but cannot be read. */
  readonly blindness?: Reason;
}

/** The built-in methods by which an object that is out of sight keeps what it is given. */
const KEEPING_METHODS = new Set(["defer", "push", "unshift", "set", "add"]);

const ADDS_TO_STACK = /^(use|adopt|defer)$/;

/** `mustLast`: other code runs between this and the call. */
export function lowerCallable(
  lowering: Lowering,
  expression: TS.Expression,
  mustLast: boolean,
  receiverUse?: Use,
): Callable {
  const { module } = lowering;
  const node = unwrap(expression);
  const meaning = isFunctionExpression(node) ? module.functionOf(node) : meaningOf(module, node);
  if (meaning?.kind === "api") return { callee: meaning };
  if (meaning?.kind === "function") {
    const hasReceiver = isAccess(node) && meaning.unit?.receiver;
    return direct(lowering, meaning, hasReceiver ? lowerExpression(lowering, node.expression) : undefined);
  }
  if (meaning?.kind === "external" && (meaning.unreadable ?? !isMethodOfObject(meaning))) {
    const callee = module.program.unseen(shortName(meaning));
    return { callee, givesPromise: givesPromise(meaning), blindness: blindnessOf(lowering, meaning, node) };
  }
  const keep = (value: Expression): Expression => (mustLast ? lowering.keep(value) : value);
  const name = isAccess(node) && meaning?.kind !== "variable" ? keyOf(module, node) : undefined;
  if (isAccess(node) && typeof name === "string") {
    return method(lowering, node, name, keep(lowerOwner(lowering, node, receiverUse)));
  }
  const value = keep(isAccess(node) ? referenceTo(lowering, node).read() : lowerExpression(lowering, node));
  const callee = { kind: "value", name: ts.isIdentifier(node) ? node.text : "<anonymous>", value } as const;
  const arms = armsOfValue(lowering, node, callee.name);
  return arms.length > 0 ? { callee, arms } : { callee, declaration: unseenSignature(lowering, node) };
}

function blindnessOf(lowering: Lowering, { unreadable }: External, callee: TS.Node): Reason | undefined {
  if (!unreadable) return undefined;
  const reason = because.unreadable(lowering.site(callee), unreadable.description);
  lowering.module.blindCalls.push({ reason: reason.message, error: unreadable.error });
  return reason;
}

/** `emitter.on(…)` and `cache.set(…)`, as opposed to `path.join(…)` and `Reflect.set(…)`. */
function isMethodOfObject({ path, alias }: External): boolean {
  const owner = path.at(-2) ?? alias;
  if (owner === undefined || /^(Reflect|Atomics)$/.test(owner)) return false;
  return KEEPING_METHODS.has(BUILT_IN_METHODS.get(path.at(-1) ?? "")?.kind ?? "");
}

function direct(lowering: Lowering, target: SourceFunction, receiver: Expression | undefined): Callable {
  const { module, signature, name, unit } = target;
  const isClosure = unit && !ts.isClassLike(unit.node.parent) && capturesOf(module, unit).length > 0;
  return {
    callee: isClosure ? { kind: "value", name, value: closureOf(lowering, target) } : target,
    receiver,
    declaration: signature && { module, node: signature },
  };
}

function method(lowering: Lowering, node: Access, name: string, receiver: Expression): Callable {
  const { module } = lowering;
  const owner = node.expression;
  if (owner.kind === Kind.SuperKeyword) {
    const inherited = classAround(module, owner)?.base?.find(name);
    return inherited
      ? direct(lowering, inherited, receiver)
      : { callee: module.program.unseen(name), receiver };
  }
  const callee = { kind: "method", name } as const;
  if (ADDS_TO_STACK.test(name) && isDisposableStack(module, owner)) {
    const target = stackMethods(lowering, lowering.site(owner), false).find(name);
    return { callee, receiver, arms: [{ owners: [], target }] };
  }
  if (!module.sight.mayDeclare(name) && module.program.behavesLike.size === 0) return { callee, receiver };
  const declared = armsOfMethod(lowering, owner, name);
  const arms = declared.some(({ target }) => target) ? declared : armsOfValue(lowering, node);
  const targets = arms.map(({ target }) => (target && "module" in target ? target : undefined));
  const [first] = targets;
  if (arms.some(({ target }, index) => target?.kind === "api" || targets[index]?.unit)) {
    const declaration =
      arms.length === 1 && first?.signature ? { module: first.module, node: first.signature } : undefined;
    return { callee, receiver, arms, declaration };
  }
  const { behavesLike } = module.program;
  const api =
    behavesLike.size > 0 && (behavesLike.get(first?.name ?? node.getText()) ?? behavesLike.get(name));
  return api ? { callee: api } : { callee, receiver, declaration: unseenSignature(lowering, node) };
}

/** A type that was inferred from one function says nothing of the others that a variable may hold. */
function unseenSignature({ module }: Lowering, callee: TS.Expression): Callable["declaration"] {
  const declaration = signatureOf(module, callee);
  return declaration?.module.syntax.units.has(declaration.node) ? undefined : declaration;
}
