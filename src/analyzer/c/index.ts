/** Kernel C: finds the functions that can reach the API, and has the engine analyse them. */
import { Linker } from "../../frontends/c/program/linker.js";
import { Program } from "../../frontends/c/program/program.js";
import { Sources } from "../../frontends/c/program/sources.js";
import { searchEverywhere } from "../../frontends/c/program/users.js";
import { Vocabulary } from "../../frontends/c/program/vocabulary.js";
import { indexCalls } from "../../frontends/c/search/scan.js";
import { CParser } from "../../frontends/c/syntax/parser.js";
import type { InputError } from "../../ir/source.js";
import type { FileFindings } from "../findings/file-findings.js";
import type { FileAnalysis, LanguageRequest } from "../language.js";
import { checkWithCache } from "./cached.js";
import { analysesOf, errorsOf } from "./results.js";
import { type Project, projectsOf } from "./roots.js";
import { rootsIn } from "./tree.js";
import { type Findings, WrapperSearch } from "./wrappers.js";

type Result = FileAnalysis | FileFindings | InputError;

export async function analyseC(request: LanguageRequest): Promise<Result[]> {
  const { cache } = request;
  const results: Result[][] = [];
  for (const project of projectsOf(request.files, request))
    results.push(await (cache ? checkWithCache(project, request, cache) : analyseProject(project, request)));
  return results.flat();
}

async function analyseProject(project: Project, request: LanguageRequest): Promise<Result[]> {
  const { host, named, kernel, target, onProgress } = request;
  const { known: paths } = project;
  const requested = new Set(project.requested);
  const sources = new Sources(host, { paths, kernel, target });
  const vocabulary = new Vocabulary(request.behavesLike);
  const index = await indexCalls({
    paths,
    overlaid: new Set(paths.filter((path) => named.has(path) || host.overrides?.(path))),
    decode: (path) => sources.read(path)?.text,
    onProgress,
  });
  const tree = { sources, index, vocabulary, requested };

  const roots = rootsIn(tree, new Set(paths));
  let findings: Findings = { outcomes: new Map(), used: new Set() };
  if (roots.length > 0) {
    const program = new Program(sources, new Linker(sources, index), vocabulary, await CParser.load());
    const search = searchEverywhere(sources, index);
    findings = new WrapperSearch(program, search, request.engine, ({ path }) => requested.has(path)).run(
      roots,
    );
  }
  return [...analysesOf(tree, findings), ...errorsOf(tree, named)];
}
