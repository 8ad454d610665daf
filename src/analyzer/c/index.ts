/** Kernel C: finds the functions that can reach the API, and has the engine analyse them. */
import { findHighmemUsers } from "../../frontends/c/program/highmem.js";
import { Linker } from "../../frontends/c/program/linker.js";
import { Program } from "../../frontends/c/program/program.js";
import { Sources } from "../../frontends/c/program/sources.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import { searchEverywhere, uses } from "../../frontends/c/program/users.js";
import { Vocabulary } from "../../frontends/c/program/vocabulary.js";
import { indexCalls } from "../../frontends/c/search/scan.js";
import { CParser } from "../../frontends/c/syntax/parser.js";
import type { LanguageRequest, LanguageResult } from "../language.js";
import { analysisOf, imbalanceOf } from "./results.js";
import { type Project, projectsOf } from "./roots.js";
import { type Findings, WrapperSearch } from "./wrappers.js";

export async function analyseC(request: LanguageRequest): Promise<LanguageResult> {
  const results: LanguageResult[] = [];
  for (const project of projectsOf(request.files, request))
    results.push(await analyseProject(project, request));
  return results.flatMap((result) => [...result]);
}

async function analyseProject(project: Project, request: LanguageRequest): Promise<LanguageResult> {
  const { named, kernel, onProgress } = request;
  const requested = new Set(project.requested);
  const sources = new Sources(request.host, { paths: project.known, kernel, target: request.target });
  const vocabulary = new Vocabulary(request.behavesLike);
  const { mappingCalls } = vocabulary;
  const index = await indexCalls({
    paths: project.known,
    overlaid: named,
    decode: (path) => sources.read(path)?.text,
    onProgress,
  });

  const namedUnits = sources.unitsOf(project.requested.filter((path) => named.has(path)));
  const mappingFiles = new Set(index.filesCalling(mappingCalls));
  const search = searchEverywhere(sources, index);
  const maps = (user: Definition): boolean =>
    [...user.names.keys()].some((name) => mappingCalls.has(name) && uses(user, name));
  const roots = [
    ...search(mappingCalls, [...mappingCalls], []).filter(maps),
    ...findHighmemUsers(sources, index, requested),
  ];

  let findings: Findings = { outcomes: new Map(), used: new Set() };
  if (roots.length > 0) {
    const program = new Program(sources, new Linker(sources, index), vocabulary, await CParser.load());
    findings = new WrapperSearch(program, search, request.engine, ({ path }) => requested.has(path)).run(
      roots,
    );
  }

  const reaching = new Set([
    ...mappingFiles,
    ...Array.from(findings.outcomes.keys(), ({ unit }) => unit.path),
  ]);
  const units = sources.unitsOf([...reaching].filter((path) => requested.has(path)).sort());
  return [
    ...units.map((unit) => analysisOf(unit, findings, vocabulary)),
    ...[...sources.errors.values()].filter(({ path }) => requested.has(path)),
    ...namedUnits.flatMap(imbalanceOf),
  ];
}
