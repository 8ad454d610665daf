/** Sorts what the rounds have found by file, and adds what could not be analysed. */
import type { FunctionReport } from "../../engine/report.js";
import { reconcile } from "../../engine/results/file.js";
import type { Definition, Unit } from "../../frontends/c/program/unit.js";
import { patternOf } from "../../frontends/c/program/users.js";
import { UnsupportedCode } from "../../frontends/c/syntax/node.js";
import { namesIn } from "../../frontends/c/syntax/tokens.js";
import { positionOf } from "../../ir/positions.js";
import { InputError } from "../../ir/source.js";
import type { FileAnalysis } from "../language.js";
import type { Outcome } from "./rounds.js";

function dependenciesOf(unit: Unit): Set<string> {
  const reached = new Set([unit]);
  for (const user of reached) for (const used of user.dependencies) reached.add(used);
  reached.delete(unit);
  return new Set(Array.from(reached, ({ path }) => path));
}

/** Mapping calls in something that does not look like a function, such as one in the K&R style. */
function strayCode(unit: Unit, mappingCalls: ReadonlySet<string>): FileAnalysis["unparsed"] {
  return unit
    .strayCodeMatching(patternOf(mappingCalls))
    .filter((span) =>
      [...namesIn(unit.codeOf(span))].some(([name, isCalled]) => isCalled && mappingCalls.has(name)),
    )
    .map((span) => ({
      name: "<top level>",
      site: { file: unit.source, ...span },
      reason: "it maps or unmaps outside any function that could be made out",
    }));
}

export function analysisOf(
  unit: Unit,
  outcomes: ReadonlyMap<Definition, Outcome>,
  mappingCalls: ReadonlySet<string>,
): FileAnalysis {
  const reports: FunctionReport[] = [];
  const unparsed = [...strayCode(unit, mappingCalls)];
  for (const definition of unit.definitions) {
    const outcome = outcomes.get(definition);
    const { name, site } = definition;
    if (outcome instanceof UnsupportedCode) unparsed.push({ name, site, reason: outcome.message });
    else if (outcome) reports.push(outcome);
  }
  return {
    source: unit.source,
    reports: reconcile(reports),
    unparsed,
    dependencies: () => dependenciesOf(unit),
  };
}

export function imbalanceOf({ outline: { imbalance }, source }: Unit): InputError[] {
  if (!imbalance) return [];
  return [
    new InputError(source.path, `line ${positionOf(source, imbalance.position).line}: ${imbalance.problem}`),
  ];
}
