/** Searches the open files for wrappers. The survey stands in for all others. */
import type { EngineOptions } from "../../../engine/report.js";
import type { Definition, Unit } from "../../../frontends/c/program/unit.js";
import { searchEverywhere } from "../../../frontends/c/program/users.js";
import { CParser } from "../../../frontends/c/syntax/parser.js";
import { type Tree, mappingFilesOf, rootsIn } from "../tree.js";
import { type Findings, WrapperSearch } from "../wrappers.js";
import type { Mark, Survey } from "./survey.js";
import { ResumedProgram, WatchedLinker, type WatchedSources } from "./watched.js";

export interface Pass {
  readonly findings: Findings;
  /** The open files that have something to analyse, if only when they are asked for. */
  readonly reaching: ReadonlySet<string>;
  isReaching(definition: Definition): boolean;
  marksOf(unit: Unit): Mark[];
}

const NO_FINDINGS: Findings = { outcomes: new Map(), used: new Set() };

function twinsOf(unit: Unit, name: string): Definition[] {
  return unit.definitions.filter((definition) => definition.name === name);
}

export async function searchOpenFiles(
  tree: Tree<WatchedSources>,
  { analysed }: Survey,
  open: ReadonlySet<string>,
  options: EngineOptions,
): Promise<Pass> {
  const { sources, index, vocabulary, requested } = tree;
  const known = [...analysed].flatMap(([path, { marks }]) => (open.has(path) ? [] : marks));
  const wrapperNames = new Set(
    known.filter((mark) => mark.isWrapper && mark.isShared).map(({ name }) => name),
  );
  const marksIn = ({ path }: Unit): readonly Mark[] =>
    open.has(path) ? [] : (analysed.get(path)?.marks ?? []);

  const linker = new WatchedLinker(sources, index);
  const search = searchEverywhere(sources, index);
  const calling = sources.unitsOf(index.filesCalling(wrapperNames).filter((path) => open.has(path)));
  const isKnownWrapper = (one: Definition): boolean =>
    marksIn(one.unit).some(
      ({ name, twin, isWrapper }) => isWrapper && name === one.name && twinsOf(one.unit, name)[twin] === one,
    );
  const callers = search(wrapperNames, [], calling).filter((user) =>
    [...user.names.keys()].some(
      (name) => wrapperNames.has(name) && linker.resolveAll(name, user.unit).some(isKnownWrapper),
    ),
  );
  const roots = rootsIn(tree, open);
  const reaching = new Set(mappingFilesOf(tree).filter((path) => open.has(path)));

  const isIdle = roots.length + callers.length === 0;
  const program = isIdle ? undefined : new ResumedProgram(sources, linker, vocabulary, await CParser.load());
  for (const { name } of known) linker.expectReaching(name);
  sources.forEveryUnit((unit) => {
    for (const { name, twin, isWrapper } of marksIn(unit)) {
      const definition = twinsOf(unit, name)[twin];
      if (definition) linker.markReaching(definition);
      if (definition && isWrapper) program?.assumeWrapper(definition);
    }
  });
  const admits = ({ path }: Unit): boolean => {
    if (open.has(path)) reaching.add(path);
    return open.has(path);
  };
  const isRequested = ({ path }: Unit): boolean => requested.has(path);
  return {
    findings: program
      ? new WrapperSearch(program, search, options, isRequested, admits).run(roots, callers)
      : NO_FINDINGS,
    reaching,
    isReaching: (definition) => linker.isReaching(definition),
    marksOf: (unit) =>
      unit.definitions
        .filter((definition) => linker.isReaching(definition))
        .map((definition) => ({
          name: definition.name,
          twin: twinsOf(unit, definition.name).indexOf(definition),
          isWrapper: program?.isWrapper(definition) ?? false,
          isShared: definition.isExported || unit.isHeader,
        })),
  };
}
