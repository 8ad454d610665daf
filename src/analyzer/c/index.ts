/** Kernel C: finds the functions that can reach the API, and has the engine analyse them. */
import { findHighmemUsers } from "../../frontends/c/program/highmem.js";
import { Linker } from "../../frontends/c/program/linker.js";
import { neighboursOf } from "../../frontends/c/program/neighbours.js";
import { Program } from "../../frontends/c/program/program.js";
import { Sources } from "../../frontends/c/program/sources.js";
import type { Definition } from "../../frontends/c/program/unit.js";
import { searchBelow, searchEverywhere, uses } from "../../frontends/c/program/users.js";
import { Vocabulary } from "../../frontends/c/program/vocabulary.js";
import { indexCalls } from "../../frontends/c/search/scan.js";
import { CParser } from "../../frontends/c/syntax/parser.js";
import type { LanguageRequest, LanguageResult } from "../language.js";
import { analysisOf, imbalanceOf } from "./results.js";
import { type Outcome, Rounds } from "./rounds.js";

export async function analyseC(request: LanguageRequest): Promise<LanguageResult> {
  const { files, named, onProgress } = request;
  const requested = new Set(files);
  const sources = new Sources(request.host);
  const vocabulary = new Vocabulary(request.behavesLike);
  const { mappingCalls } = vocabulary;
  const index = await indexCalls({
    paths: [...files, ...neighboursOf(files, named, sources.layout)],
    overlaid: named,
    decode: (path) => sources.read(path)?.text,
    onProgress,
  });

  const namedUnits = sources.unitsOf(named);
  const mappingFiles = new Set(index.filesCalling(mappingCalls));
  const mayDefineWrapper = (path: string): boolean =>
    mappingFiles.has(path) || !sources.layout.isShared(path, path);
  const search =
    named.size === files.length
      ? searchBelow(namedUnits, sources, index, mayDefineWrapper)
      : searchEverywhere(sources, index);
  const maps = (user: Definition): boolean =>
    [...user.names.keys()].some((name) => mappingCalls.has(name) && uses(user, name));
  const roots = [
    ...search(mappingCalls, [...mappingCalls], []).filter(maps),
    ...findHighmemUsers(sources, index, requested),
  ];

  let outcomes: ReadonlyMap<Definition, Outcome> = new Map();
  if (roots.length > 0) {
    const program = new Program(sources, new Linker(sources, index), vocabulary, await CParser.load());
    outcomes = new Rounds(program, search, request.engine).run(roots);
  }

  const reaching = new Set([...mappingFiles, ...Array.from(outcomes.keys(), ({ unit }) => unit.path)]);
  const units = sources.unitsOf([...reaching].filter((path) => requested.has(path)).sort());
  return [
    ...units.map((unit) => analysisOf(unit, outcomes, mappingCalls)),
    ...[...sources.errors.values()].filter(({ path }) => requested.has(path)),
    ...namedUnits.flatMap(imbalanceOf),
  ];
}
