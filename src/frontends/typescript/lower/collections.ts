/**
 * `Map` and `Set`. Each is an array of its values in the order of insertion, which is how it is iterated.
 * A map also has an array of its keys, and an entry for each key. An entry is an object, so that looking up one key
 * never gives the address of another that the engine cannot tell from it.
 */
import { REMEMBER } from "../../../api/javascript.js";
import { NULL, text, UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import type { Site } from "../../../ir/source.js";
import type { TS } from "../compiler.js";
import { ITERATOR } from "../program/externals.js";
import { arrayOf } from "./literals.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { because } from "./reasons.js";
import { append, itemOf, KEYS, loopOver, lowerSequence } from "./sequences.js";
import { type Body, libraryClass } from "./synthetic.js";
import { LENGTH, load, object, ONE, VALUE, ZERO } from "./values.js";

const BY_KEY = text("[by key]");

function mapMethods(site: Site): Record<string, Body> {
  const entryOf = (map: Expression, key: Expression): Expression => load(load(map, BY_KEY, site), key, site);
  // The old value cannot be found in the array, where it stays.
  const replace = (body: Lowering, map: Expression, key: Expression, value: Expression): void => {
    body.abandon([entryOf(map, key)], because.displaced(site));
    const entry = body.hold(object());
    body.store(entry, VALUE, value, site);
    body.callMethod(load(map, BY_KEY, site), REMEMBER, [key, entry], site, DISCARDED);
  };
  return {
    get: (_, { receiver, parameters: [key = NULL] }) => load(entryOf(receiver, key), VALUE, site),
    has: () => UNKNOWN,
    set(body, { receiver, parameters: [key = NULL, value = NULL] }) {
      replace(body, receiver, key, value);
      append(body, load(receiver, KEYS, site), key, site);
      append(body, receiver, value, site);
      return receiver;
    },
    delete(body, { receiver, parameters: [key = NULL] }) {
      replace(body, receiver, key, NULL);
      return UNKNOWN;
    },
    clear: (body, { receiver }) => emptyMap(body, receiver, site),
    // Only code that does not know it for a map asks for this.
    [ITERATOR](body, { receiver }) {
      body.abandon([receiver], because.iterated(site));
      return NULL;
    },
  };
}

function emptyMap(lowering: Lowering, map: Expression, site: Site): undefined {
  lowering.store(map, LENGTH, ZERO, site);
  lowering.store(map, KEYS, arrayOf(lowering, [], site), site);
  lowering.store(map, BY_KEY, object(), site);
}

function setMethods(site: Site): Record<string, Body> {
  return {
    has: () => UNKNOWN,
    add(body, { receiver, parameters: [value = NULL] }) {
      append(body, receiver, value, site);
      return receiver;
    },
    delete: (body, { parameters: [value = NULL] }) => body.abandon([value], because.displaced(site)),
    clear: (body, { receiver }) => void body.store(receiver, LENGTH, ZERO, site),
  };
}

export function lowerNewMap(lowering: Lowering, entries: TS.Expression | undefined, site: Site): Expression {
  const sequence = entries && lowerSequence(lowering, entries);
  const map = lowering.hold(object(libraryClass(lowering, site, mapMethods(site))));
  emptyMap(lowering, map, site);
  if (!sequence) return map;
  loopOver(lowering, sequence, (step) => {
    const entry = lowering.keep(itemOf(lowering, sequence, step));
    lowering.callMethod(map, "set", [load(entry, ZERO, site), load(entry, ONE, site)], site, DISCARDED);
  });
  return map;
}

export function lowerNewSet(lowering: Lowering, values: TS.Expression | undefined, site: Site): Expression {
  const sequence = values && lowerSequence(lowering, values);
  const set = lowering.hold(object(libraryClass(lowering, site, setMethods(site))));
  lowering.store(set, LENGTH, ZERO, site);
  if (sequence)
    loopOver(lowering, sequence, (step) => append(lowering, set, itemOf(lowering, sequence, step), site));
  return set;
}
