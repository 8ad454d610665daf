/** Whatever can be assigned to: a name, a member or an accessor. */
import { UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import { Kind, ts, type TS } from "../compiler.js";
import { classAround, type SourceClass, staticKey } from "../program/classes.js";
import { keyOf, meaningOf } from "../program/evaluate.js";
import { fixedLength, shapeOf } from "../program/shapes.js";
import { type Access, isAccess, unwrap } from "../syntax/nodes.js";
import { isInert, lowerExpression, lowerOwner } from "./expressions.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { boxOf, readName, writeName } from "./names.js";
import { because } from "./reasons.js";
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
    return cell(lowering, base, index ? keep(lowerExpression(lowering, index), mustLast) : UNKNOWN, node);
  }
  const length = name === "length" ? fixedLength(lowering.module, node.expression) : undefined;
  if (length !== undefined) return { ...cell(lowering, base, LENGTH, node), read: () => literal(length) };
  if (EVENT_HANDLER.test(String(name)) && !shapeOf(lowering.module, node.expression)) {
    const listen: Reference["write"] = (value, site) =>
      lowering.callMethod(base, "on", [value], site, DISCARDED);
    return { ...cell(lowering, base, literal(name), node), write: listen };
  }
  return accessor(lowering, node, base, name) ?? cell(lowering, base, literal(name), node);
}

/** The class whose members `owner.name` is looked up in, if the syntax tells. */
export function classOfOwner(lowering: Lowering, owner: TS.Expression): SourceClass | undefined {
  if (owner.kind === Kind.SuperKeyword) return classAround(lowering.module, owner)?.base;
  const shape = shapeOf(lowering.module, owner);
  return shape?.kind === "instance" ? shape.of : undefined;
}

function cell(lowering: Lowering, base: Expression, key: Expression, node: TS.Node): Reference {
  const placeSite = lowering.site(node);
  return {
    read: () => load(base, key, placeSite),
    write: (value, site) => lowering.store(base, key, value, site, placeSite),
  };
}

function accessor(
  lowering: Lowering,
  node: Access,
  receiver: Expression,
  name: string | number,
): Reference | undefined {
  const meaning = meaningOf(lowering.module, node.expression);
  const owner = meaning?.kind === "class" ? meaning : classOfOwner(lowering, node.expression);
  const key = owner === meaning ? staticKey(name) : String(name);
  const getter = owner?.functionNamed(key, ts.isGetAccessor);
  const setter = owner?.functionNamed(key, ts.isSetAccessor);
  if (!getter && !setter) return undefined;
  const call = { receiver, arguments: [], argumentSites: [] };
  return {
    read: () => (getter ? lowering.call({ ...call, callee: getter, site: lowering.site(node) }) : UNKNOWN),
    write(value, site) {
      if (setter) lowering.call({ ...call, callee: setter, arguments: [value], site }, DISCARDED);
    },
  };
}
