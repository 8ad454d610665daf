/** Whatever can be assigned to: a name, a member or an accessor. */
import { UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { Kind, ts, type TS } from "../compiler.js";
import { accessorKey, classAround, staticKey } from "../program/classes.js";
import { keyOf, meaningOf } from "../program/evaluate.js";
import { type Access, isAccess, unwrap } from "../syntax/nodes.js";
import { fixedLength, memberDeclaration } from "../types/queries.js";
import { armsOfAccessor, dispatch } from "./dispatch.js";
import { isInert, lowerExpression, lowerOwner } from "./expressions.js";
import { DISCARDED, type Lowering, type Use } from "./lowering.js";
import { boxOf, readName, writeName } from "./names.js";
import { because } from "./reasons.js";
import { pickFromTable } from "./tables.js";
import { LENGTH, literal, load, ZERO } from "./values.js";

export interface Reference {
  read(): Expression;
  /** `site` is the whole assignment. */
  write(value: Expression, site: Site): void;
}

const EVENT_HANDLER = /^on(message|error|load|open|close|abort|data|timeout|progress)$/;

/** `mustLast`: other code runs between this and the use of the reference. */
export function referenceTo(lowering: Lowering, target: TS.Expression, mustLast = false): Reference {
  const node = unwrap(target);
  if (ts.isIdentifier(node)) {
    return {
      read: () => readName(lowering, node),
      write: (value, site) => writeName(lowering, node, value, site),
    };
  }
  if (!isAccess(node)) {
    lowerExpression(lowering, node, DISCARDED);
    const reason = because.storedInUnknown(lowering.site(node));
    return { read: () => UNKNOWN, write: (value) => lowering.abandon([value], reason) };
  }
  const meaning = meaningOf(lowering.module, node);
  const box = meaning && boxOf(meaning);
  if (box) return cell(lowering, box, ZERO, node);

  const keep = (value: Expression, isNeeded: boolean): Expression =>
    isNeeded ? lowering.keep(value) : value;
  const index = ts.isElementAccessExpression(node) ? node.argumentExpression : undefined;
  const base = keep(lowerOwner(lowering, node), mustLast || (index !== undefined && !isInert(index)));
  const name = keyOf(lowering.module, node);
  if (name === undefined) {
    const key = index ? keep(lowerExpression(lowering, index), mustLast) : UNKNOWN;
    const element = cell(lowering, base, key, node);
    const read = (): Expression =>
      (ts.isElementAccessExpression(node) && pickFromTable(lowering, node, base, key)) || element.read();
    return { ...element, read };
  }
  const length = name === "length" ? fixedLength(lowering.module, node.expression) : undefined;
  if (length !== undefined) return { ...cell(lowering, base, LENGTH, node), read: () => literal(length) };
  if (
    EVENT_HANDLER.test(String(name)) &&
    !memberDeclaration(lowering.module, node.expression, String(name))
  ) {
    const listen: Reference["write"] = (value, site) =>
      lowering.callMethod(base, "on", [value], site, DISCARDED);
    return { ...cell(lowering, base, literal(name), node), write: listen };
  }
  return boundAccessor(lowering, node, base, name) ?? memberOf(lowering, base, node.expression, name, node);
}

/** A field or an accessor of `receiver`, which has the type of `owner`. */
export function memberOf(
  lowering: Lowering,
  receiver: Expression,
  owner: TS.Node,
  name: string | number,
  node: TS.Node,
): Reference {
  const field = cell(lowering, receiver, literal(name), node);
  const call = (kind: "get" | "set", values: Expression[], site: Site, use?: Use): Expression | undefined => {
    const arms = armsOfAccessor(lowering, owner, kind, String(name), site);
    const outline = { receiver, arguments: values, argumentSites: [], site };
    return arms && dispatch(lowering, accessorKey(kind, name), arms, outline, use);
  };
  return {
    read: () => call("get", [], lowering.site(node)) ?? field.read(),
    write(value, site) {
      if (!call("set", [value], site, DISCARDED)) field.write(value, site);
    },
  };
}

function cell(lowering: Lowering, base: Expression, key: Expression, node: TS.Node): Reference {
  const placeSite = lowering.site(node);
  return {
    read: () => load(base, key, placeSite),
    write: (value, site) => lowering.store(base, key, value, site, placeSite),
  };
}

/** A static accessor, or one of `super`: no value decides which it is. */
function boundAccessor(
  lowering: Lowering,
  node: Access,
  receiver: Expression,
  name: string | number,
): Reference | undefined {
  const isSuper = node.expression.kind === Kind.SuperKeyword;
  const owner = isSuper
    ? classAround(lowering.module, node)?.base
    : meaningOf(lowering.module, node.expression);
  if (owner?.kind !== "class") return undefined;
  const key = isSuper ? String(name) : staticKey(name);
  const getter = owner.functionNamed(key, ts.isGetAccessor);
  const setter = owner.functionNamed(key, ts.isSetAccessor);
  if (!getter && !setter) return undefined;
  const call = { receiver, arguments: [], argumentSites: [] };
  return {
    read: () => (getter ? lowering.call({ ...call, callee: getter, site: lowering.site(node) }) : UNKNOWN),
    write(value, site) {
      if (setter) lowering.call({ ...call, callee: setter, arguments: [value], site }, DISCARDED);
    },
  };
}
