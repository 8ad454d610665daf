/** The iterator protocol, for whatever may have a `[Symbol.iterator]` of its own. */
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import type { TS } from "../compiler.js";
import { ITERATOR } from "../program/externals.js";
import { absentMethod, armsOfMethod, dispatch } from "./dispatch.js";
import type { Lowering } from "./lowering.js";

/** The iterator of `iterable`, which is the value of `node`. Null if it has none in sight, as with an array. */
export function iteratorOf(lowering: Lowering, node: TS.Node, iterable: Expression, site: Site): Expression {
  const arms = armsOfMethod(lowering, node, ITERATOR).filter(({ target }) => target);
  const call = { receiver: iterable, arguments: [], argumentSites: [], site };
  return dispatch(lowering, ITERATOR, arms.length > 0 ? arms : absentMethod(lowering, site), call);
}

/** Calls `next`, or `return` if there is one. `awaitSite` is set in `for await`. */
export function stepIterator(
  lowering: Lowering,
  iterator: Expression,
  name: "next" | "return",
  site: Site,
  awaitSite?: Site,
): Expression {
  const call = { receiver: iterator, arguments: [], argumentSites: [], site };
  const result = dispatch(lowering, name, name === "return" ? absentMethod(lowering, site) : [], call, {
    awaitSite,
  });
  return awaitSite ? lowering.await(result, awaitSite, {}) : result;
}
