/** Checks a project with the help of the cache. */
import { dirname } from "node:path";
import { Vocabulary } from "../../frontends/c/program/vocabulary.js";
import { InputError, type SourceHost } from "../../ir/source.js";
import { cachedIndex } from "../cache/call-index.js";
import { Stamps } from "../cache/stamps.js";
import { CacheEntry } from "../cache/store.js";
import { DISK } from "../files/host.js";
import type { FileFindings } from "../findings/file-findings.js";
import type { CacheRequest, LanguageRequest } from "../language.js";
import { errorsOf } from "./results.js";
import type { Project } from "./roots.js";
import { Surveyor } from "./survey/index.js";
import { WatchedSources } from "./survey/watched.js";

function differsFromDisk(host: SourceHost, path: string): boolean {
  try {
    return host.overrides?.(path) === true && host.read(path)?.text !== DISK.read(path)?.text;
  } catch (error) {
    if (error instanceof InputError) return true;
    throw error;
  }
}

export async function checkWithCache(
  project: Project,
  request: LanguageRequest,
  { folder, rules }: CacheRequest,
): Promise<(FileFindings | InputError)[]> {
  const { host, kernel, target, engine, behavesLike, onProgress } = request;
  const { known: paths } = project;
  const stamps = new Stamps(paths);
  const overlaid = new Set<string>();
  paths.forEach((path, file) => {
    if (!differsFromDisk(host, path)) return;
    overlaid.add(path);
    stamps.forget(file);
  });

  // To the survey of a kernel, an out-of-tree module is a few new files.
  const place = kernel ?? project.root ?? dirname(paths[0] ?? "");
  const sources = new WatchedSources(host, { paths, kernel, target });
  const decode = (path: string): string | undefined => sources.read(path)?.text;
  const scan = { paths, overlaid, decode, onProgress };
  const index = await cachedIndex(new CacheEntry(folder, ["index", place]), stamps, scan);

  const settings = [engine, behavesLike, kernel, target?.architecture, [...sources.layout.tops]];
  const tree = {
    sources,
    index,
    vocabulary: new Vocabulary(behavesLike),
    requested: new Set(project.requested),
  };
  const findings = await new Surveyor({
    tree,
    entry: new CacheEntry(folder, ["survey", place, settings]),
    stamps,
    includeFolders: target?.includeFolders ?? [],
    engine,
    rules,
  }).findings();
  return [...findings, ...errorsOf(tree, request.named)];
}
