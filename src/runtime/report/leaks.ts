import type { Mapping } from "../mapping/mapping.js";
import { reclaim } from "../mapping/release.js";
import { record } from "./report.js";
import type { HighmemViolation } from "./violation.js";

/**
 * Records the mappings as leaked, once for each place that made them, and takes them back.
 * Gives the first violation if the machine throws its violations.
 */
export function recordLeaks(mappings: readonly Mapping[], ending: string): HighmemViolation | undefined {
  const bySite = new Map<string, Mapping[]>();
  for (const mapping of mappings.filter(({ isExcused }) => !isExcused)) {
    const site = String(mapping.mappedAt);
    if (!bySite.get(site)?.push(mapping)) bySite.set(site, [mapping]);
  }
  const violations = [...bySite.values()].map((leaked) => {
    const mapping = leaked[0]!;
    const others = leaked.length > 1 ? `, with ${leaked.length - 1} more from the same call` : "";
    const summary = `${mapping.label} is still mapped at the end of ${ending}${others}`;
    const help = `call ${mapping.unmapFunction}() on every way out, or declare the address with \`using\``;
    return record(
      { rule: "require-unmap", summary, help, mapping },
      mapping.context,
      mapping.mappedAt,
      mapping.run,
    );
  });
  mappings.toReversed().forEach(reclaim);
  return violations[0];
}
