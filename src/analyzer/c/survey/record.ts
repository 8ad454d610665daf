/** Brings a survey up to date with what a search has read, asked and found. */
import type { Unit } from "../../../frontends/c/program/unit.js";
import { hashOfName } from "../../../frontends/c/search/call-names.js";
import { UnsupportedCode } from "../../../frontends/c/syntax/node.js";
import type { Tree } from "../tree.js";
import type { Changes } from "./changes.js";
import { contentOf, digestOfFile, includeListOf } from "./content.js";
import type { Pass } from "./pass.js";
import type { Analysed, Survey } from "./survey.js";
import type { WatchedSources } from "./watched.js";

const NOTHING: Analysed = { asked: [], uses: [], marks: [], watched: [], reachesApi: false };

const union = <Item>(first: readonly Item[], second: Iterable<Item>): Item[] => [
  ...new Set([...first, ...second]),
];

/** Its findings are left out: they no longer hold, and only a file that was asked for gets new ones. */
function searched(unit: Unit, { asked, uses }: Analysed, pass: Pass): Analysed {
  const marks = pass.marksOf(unit);
  const affecting = unit.definitions.filter((definition) => {
    const outcome = pass.findings.outcomes.get(definition);
    const isShared = definition.isExported || unit.isHeader;
    return isShared && outcome && !(outcome instanceof UnsupportedCode) && outcome.affectsCaller;
  });
  const wrappers = marks.filter(({ isWrapper, isShared }) => isWrapper && isShared);
  const watched = [...affecting, ...wrappers].map(({ name }) => hashOfName(name));
  return { asked, uses, marks, watched: [...new Set(watched)], reachesApi: pass.reaching.has(unit.path) };
}

function withQuestions(unit: Unit, before: Analysed, sources: WatchedSources, pass: Pass): Analysed {
  const questions = sources.questions.get(unit) ?? new Map<string, never[]>();
  // What a macro does, or whether a function wraps, can decide a result without its body being used.
  const telling = [...questions.values()]
    .filter((twins) => twins.some((one) => one.macro ?? pass.isReaching(one)))
    .flat();
  const used = [...unit.dependencies, ...telling.map((one) => one.unit)].filter((other) => other !== unit);
  return {
    ...before,
    asked: union(before.asked, Array.from(questions.keys(), hashOfName)),
    uses: union(
      before.uses,
      used.map(({ path }) => path),
    ),
  };
}

export function record(survey: Survey, tree: Tree<WatchedSources>, changes: Changes, pass: Pass): void {
  const { analysed, contents, includes } = survey;
  const { sources } = tree;
  const { stale, open } = changes.staleness;
  for (const path of stale) analysed.delete(path);
  for (const path of changes.redirected) includes.delete(path);
  for (const [path, content] of changes.contents) {
    if (content) contents.set(path, content);
    else contents.delete(path);
  }

  for (const [path, unit] of [...sources.outlined]) {
    const before = analysed.get(path);
    if (!before && !sources.questions.has(unit) && !pass.reaching.has(path) && unit.dependencies.size === 0)
      continue;
    const entry = withQuestions(unit, before ?? NOTHING, sources, pass);
    analysed.set(path, open.has(path) ? searched(unit, entry, pass) : entry);
    for (const file of [path, ...sources.layout.reachOf(path)]) {
      if (!includes.has(file)) includes.set(file, includeListOf(tree, file));
    }
  }
  for (const path of [...sources.texts.keys()]) {
    const digest = contents.has(path) ? undefined : digestOfFile(tree, path);
    if (digest !== undefined) contents.set(path, contentOf(tree, path, digest));
  }
}
