/** Finds the functions that may take the direct address of a page that they allocate as high memory. */
import { API_CONSTANTS } from "../../../api/constants.js";
import { GFP_HIGHMEM_BIT } from "../../../api/effects.js";
import type { CallIndex } from "../search/call-index.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";
import { patternOf } from "./users.js";
import { PAGE_ADDRESS_CALLS, PAGE_ALLOCATORS } from "./vocabulary.js";

const HIGHMEM_FLAGS = [...API_CONSTANTS]
  .filter(([name, value]) => name.includes("GFP") && value & GFP_HIGHMEM_BIT)
  .map(([name]) => name);

/** How many macros and helpers may stand between a function and the flag, or the call. */
const MOST_STEPS = 2;

function leadingTo(unit: Unit, names: readonly string[]): Set<Definition> {
  const found = new Set<Definition>();
  let latest = names;
  for (let step = 0; step <= MOST_STEPS && latest.length > 0; step++) {
    const users = unit
      .definitionsMatching(patternOf(latest))
      .filter((user) => !found.has(user) && latest.some((name) => user.names.has(name)));
    for (const user of users) found.add(user);
    latest = users.map(({ name }) => name);
  }
  return found;
}

/** The functions where flag and call meet, and the helpers of theirs that hold either. */
function usersIn(unit: Unit): Definition[] {
  const flagged = leadingTo(unit, HIGHMEM_FLAGS);
  const addressing = leadingTo(unit, PAGE_ADDRESS_CALLS);
  const found = new Set([...flagged].filter((definition) => addressing.has(definition)));
  for (const user of found) {
    for (const helper of [...flagged, ...addressing]) if (user.names.has(helper.name)) found.add(helper);
  }
  return [...found].filter(({ outline }) => outline.kind === "function");
}

export function findHighmemUsers(
  sources: Sources,
  index: CallIndex,
  requested: ReadonlySet<string>,
): Definition[] {
  const allocating = new Set(index.filesCalling(PAGE_ALLOCATORS));
  const flags = patternOf(HIGHMEM_FLAGS);
  const paths = index
    .filesCalling(PAGE_ADDRESS_CALLS)
    .filter((path) => allocating.has(path) && requested.has(path) && sources.read(path)?.text.match(flags));
  return sources.unitsOf(paths).flatMap(usersIn);
}
