/**
 * Calls of methods and accessors. The engine looks on the receiver's value first, so what its type says is a fallback:
 * one branch for each implementation in sight.
 */
import type { ApiFunction } from "../../../api/effects.js";
import { NULL, text, variable } from "../../../ir/builder.js";
import type { Call, Expression, FunctionRef } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { groupBy } from "../../../util/maps.js";
import { ts, type TS } from "../compiler.js";
import { accessorKey } from "../program/classes.js";
import type { Located, SourceFunction } from "../program/meaning.js";
import { functionIn, valueIn } from "../program/tables.js";
import { type Implementation, implementationsOf } from "../types/implementations.js";
import { likelyFunctions } from "../types/likely-functions.js";
import { OPEN_ARGUMENTS, parameterCount } from "./arguments.js";
import type { CallOutline, Lowering, Use } from "./lowering.js";
import { capturesOf } from "./names.js";
import { because } from "./reasons.js";
import { synthesise } from "./synthetic.js";
import { answer, binary, load } from "./values.js";

/** Each is a path of its own at every call. */
const MOST_TARGETS = 16;

/** What is called on the instances of some classes or literals. */
export interface Arm {
  readonly owners: readonly string[];
  /** Absent if the member holds a function that is not known. */
  readonly target?: SourceFunction | ApiFunction | FunctionRef;
  /** Set if the receiver is only there to hold the function that is called, in this field. */
  readonly field?: string;
}

/** `receiver` is an expression, a declared name or a pattern. */
export function armsOfMethod({ module }: Lowering, receiver: TS.Node, name: string): Arm[] {
  if (!module.sight.mayDeclare(name)) return [];
  return armsOf(implementationsOf(module, receiver, name) ?? [], (members) =>
    members.map(({ module, node }) => functionIn({ module, node: valueIn(node) })).find((target) => target),
  );
}

/** For a function that is called as a value, or as a member that no class or literal declares. */
export function armsOfValue({ module }: Lowering, callee: TS.Expression, field?: string): Arm[] {
  return likelyFunctions(module, callee).map((target) => ({
    owners: [
      "module" in target && target.unit ? target.module.globalName("", target.unit.node) : target.name,
    ],
    target,
    field,
  }));
}

/** The call gives null, unless the value has the method. */
export function absentMethod(lowering: Lowering, site: Site): Arm[] {
  return [{ owners: [], target: synthesise(lowering, { name: "absent", site }, () => NULL) }];
}

function armsOf(
  implementations: readonly Implementation[],
  targetOf: (members: readonly Located[]) => Arm["target"],
): Arm[] {
  return [...groupBy(implementations, ({ members }) => targetOf(members))].map(([target, sharing]) => ({
    target,
    owners: sharing.map(({ owner }) => owner),
  }));
}

/** A receiver has the same class at every call, so one class's `open` is never paired with another's `close`. */
export function dispatch(
  lowering: Lowering,
  name: string,
  arms: readonly Arm[],
  call: Omit<CallOutline, "callee">,
  use: Use = {},
): Expression {
  const emit = (outline: typeof call, arm: Arm | undefined, armUse: Use): Expression => {
    const declared = arm?.target && asMethod(lowering, arm.target, call.site, arm.field);
    return lowering.call({ ...outline, callee: { kind: "method", name, declared } }, armUse);
  };
  if (arms.length <= 1 || !call.receiver) return emit(call, arms[0], use);

  const receiver = lowering.keep(call.receiver);
  const kept = { ...call, receiver, arguments: call.arguments.map((value) => lowering.keep(value)) };
  if (arms.length > MOST_TARGETS) {
    lowering.abandon(kept.arguments, because.manyImplementations(call.site, String(MOST_TARGETS)));
    return emit(kept, undefined, use);
  }
  const into = use.into ?? lowering.newVariable();
  const done = lowering.newBlock();
  const blocks = arms.map((arm) => ({ arm, block: lowering.newBlock() }));
  const field = arms[0]?.field;
  const subject = field === undefined ? receiver : load(receiver, text(field), call.site);
  const tests = blocks.flatMap(({ arm, block }) => arm.owners.map((owner) => ({ owner, block })));
  // The last class is what is left, and it is the same one whatever the method.
  tests.sort((a, b) => (a.owner < b.owner ? -1 : 1));
  for (const { owner, block } of tests) {
    if (owner === tests.at(-1)?.owner) lowering.jump(block);
    else lowering.jumpIf(binary("==", answer("class", subject), text(owner)), block);
  }
  for (const { arm, block } of blocks) {
    lowering.enter(block);
    emit(kept, arm, { ...use, into });
    lowering.jump(done);
  }
  lowering.enter(done);
  return variable(into);
}

/**
 * A closure whose value is not known has its captures in hidden fields of the receiver. The methods that one call of a
 * factory made then share their state.
 */
function asMethod(
  lowering: Lowering,
  target: NonNullable<Arm["target"]>,
  site: Site,
  field?: string,
): FunctionRef {
  const source = "module" in target ? target : undefined;
  const unit = source?.unit && !ts.isClassLike(source.unit.node.parent) ? source.unit : undefined;
  const captured = source ? capturesOf(source.module, unit) : [];
  if (target.kind === "function" && captured.length === 0) return target;
  const { name } = target;
  const outline = { name, site, parameters: source ? parameterCount(source.signature) : OPEN_ARGUMENTS };
  return synthesise(lowering, outline, (body, { receiver, parameters }) => {
    const owner = field === undefined ? receiver : load(receiver, text(field), site);
    const isField = unit && ts.isPropertyDeclaration(unit.node.parent);
    const captures = captured.map((binding) =>
      binding.name === "this" && isField
        ? owner
        : load(owner, text(`[${binding.name} at ${binding.declaration.pos}]`), site),
    );
    const callee: Call["callee"] =
      target.kind === "api" ? target : { kind: "value", name, value: { kind: "function", target, captures } };
    return body.call({
      callee,
      receiver: source && receiver,
      arguments: parameters,
      argumentSites: [],
      site,
    });
  });
}

/** Undefined unless `owner.name` may be an accessor. Where the type allows a field too, the value decides. */
export function armsOfAccessor(
  lowering: Lowering,
  owner: TS.Node,
  kind: "get" | "set",
  name: string,
  site: Site,
): Arm[] | undefined {
  const { module } = lowering;
  if (!module.sight.mayDeclareAccessor(name)) return undefined;
  const isWanted = kind === "get" ? ts.isGetAccessor : ts.isSetAccessor;
  const implementations = implementationsOf(module, owner, name);
  const arms = armsOf(implementations ?? [], (members) => {
    const accessor = members.find(({ node }) => isWanted(node));
    return accessor?.module.functionOf(accessor.node);
  });
  if (implementations && !arms.some(({ target }) => target)) return undefined;
  if (implementations && arms.every(({ target }) => target)) return arms;
  const outline = { name: accessorKey(kind, name), site, parameters: 1 };
  const target = synthesise(lowering, outline, (body, { receiver, parameters: [value] }) => {
    if (kind === "set" && value) body.store(receiver, text(name), value, site);
    return load(receiver, text(name), site);
  });
  return [{ owners: [], target }];
}
