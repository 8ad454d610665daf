/** Sorts what has been found by file, and adds what could not be analysed. */
import { REASONS } from "../../engine/reasons.js";
import type { FunctionReport, MappingVerdict } from "../../engine/report.js";
import { reconcile } from "../../engine/results/file.js";
import type { Definition, Unit } from "../../frontends/c/program/unit.js";
import { patternOf } from "../../frontends/c/program/users.js";
import { type Vocabulary, primitive } from "../../frontends/c/program/vocabulary.js";
import { UnsupportedCode } from "../../frontends/c/syntax/node.js";
import { namesIn, tokenise } from "../../frontends/c/syntax/tokens.js";
import { positionOf } from "../../ir/positions.js";
import { InputError, textOf } from "../../ir/source.js";
import type { FileAnalysis } from "../language.js";
import { type Tree, mappingFilesOf } from "./tree.js";
import type { Findings } from "./wrappers.js";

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

/** The map calls of a function that could not be lowered, as far as its text shows them. */
function verdictsIn(
  { name, site }: Definition,
  { message }: UnsupportedCode,
  { standIns }: Vocabulary,
): MappingVerdict[] {
  return tokenise(textOf(site)).flatMap(({ text: api, start }, at, tokens): MappingVerdict | [] => {
    if ((primitive(api) ?? standIns.get(api))?.effect.kind !== "map" || tokens[at + 1]?.text !== "(")
      return [];
    const call = { file: site.file, start: site.start + start, end: site.start + start + api.length };
    return {
      site: call,
      api,
      assumes: [],
      verdict: "unverified",
      reason: REASONS.unreadable(site, name, message),
    };
  });
}

function analysisOf(unit: Unit, { outcomes, used }: Findings, vocabulary: Vocabulary): FileAnalysis {
  const reports: FunctionReport[] = [];
  const unparsed = [...strayCode(unit, vocabulary.mappingCalls)];
  for (const definition of unit.definitions) {
    const outcome = outcomes.get(definition);
    const { name, site } = definition;
    if (outcome instanceof UnsupportedCode)
      unparsed.push({
        name,
        site,
        reason: outcome.message,
        verdicts: verdictsIn(definition, outcome, vocabulary),
      });
    else if (outcome) reports.push(outcome);
  }
  return {
    source: unit.source,
    reports: reconcile(reports, ({ name }) => unit.definitionsOf(name).some((one) => used.has(one))),
    unparsed,
    dependencies: () => dependenciesOf(unit),
  };
}

/** For the requested files that can reach the API, of those that were searched. */
export function analysesOf(
  tree: Tree,
  findings: Findings,
  wasSearched: (path: string) => boolean = () => true,
): FileAnalysis[] {
  const reaching = new Set([
    ...mappingFilesOf(tree).filter(wasSearched),
    ...Array.from(findings.outcomes.keys(), ({ unit }) => unit.path),
  ]);
  const units = tree.sources.unitsOf([...reaching].filter((path) => tree.requested.has(path)).sort());
  return units.map((unit) => analysisOf(unit, findings, tree.vocabulary));
}

export function errorsOf({ sources, requested }: Tree, named: ReadonlySet<string>): InputError[] {
  const units = sources.unitsOf([...named].filter((path) => requested.has(path)));
  return [
    ...[...sources.errors.values()].filter(({ path }) => requested.has(path)),
    ...units.flatMap(imbalanceOf),
  ];
}

function imbalanceOf({ outline: { imbalance }, source }: Unit): InputError[] {
  if (!imbalance) return [];
  return [
    new InputError(source.path, `line ${positionOf(source, imbalance.position).line}: ${imbalance.problem}`),
  ];
}
