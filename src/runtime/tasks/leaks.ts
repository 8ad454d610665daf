import { UNRECORDED } from "../base/site.js";
import type { Mapping } from "../mapping/mapping.js";
import { type Row, siteRow } from "../report/history.js";
import type { Fault } from "../report/violation.js";

/** How many other ways to the same map call a report lists. */
const OTHER_ROUTES_SHOWN = 3;

const UNAWAITED_CALL = "; the task also left a call asleep, which needs an `await` if it was to unmap this";

export type Leak = Fault & { readonly mapping: Mapping };

/** Describes mappings as leaked, once for each place that made them. */
export function describeLeaks(mappings: readonly Mapping[], ending: string): Leak[] {
  const bySite = new Map<string, Mapping[]>();
  for (const mapping of mappings.filter(({ isExcused }) => !isExcused)) {
    const site = String(mapping.mappedAt);
    if (!bySite.get(site)?.push(mapping)) bySite.set(site, [mapping]);
  }
  const lacksPosition = ({ mapping }: Leak): number => Number(mapping.mappedAt === UNRECORDED);
  return [...bySite.values()]
    .map((leaked) => describeLeak(leaked, ending))
    .sort((a, b) => lacksPosition(a) - lacksPosition(b));
}

function describeLeak([mapping, ...others]: readonly Mapping[], ending: string): Leak {
  const { label, unmapFunction, mappedAt, stray, isLocal, context } = mapping!;
  const source = mappedAt === UNRECORDED ? "" : " from the same call";
  const more = others.length > 0 ? `, with ${others.length} more${source}` : "";
  const unawaited = isLocal && context.task.sleeps.size > 0 ? UNAWAITED_CALL : "";
  return {
    rule: "require-unmap",
    summary: `${label} is still mapped at the end of ${ending}${more}`,
    help: `call ${unmapFunction}() on every way out, or declare the address with \`using\`${unawaited}`,
    mapping: mapping!,
    alsoBreaks: stray && (stray.atomic ? "no-sleep-in-atomic" : "no-await-while-mapped"),
    history: otherRoutes(mapping!, others),
  };
}

/** One wrapper may have leaked for several callers. */
function otherRoutes(first: Mapping, others: readonly Mapping[]): Row[] {
  const routeOf = ({ origin }: Mapping): [string, Row] => {
    const row = siteRow("also", origin.site);
    return [row[1].join(), row];
  };
  const routes = new Map([first, ...others].map(routeOf));
  return [...routes.values()].slice(1, 1 + OTHER_ROUTES_SHOWN);
}
