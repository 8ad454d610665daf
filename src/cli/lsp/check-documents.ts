/** Checks the texts that an editor has open, and sorts the outcome by file. */
import { dirname } from "node:path";
import { check } from "../../analyzer/check.js";
import { causeOf } from "../../analyzer/errors.js";
import { targetsFrom } from "../../analyzer/files/discovery.js";
import { createHost } from "../../analyzer/files/host.js";
import { isWithin, relativePath } from "../../analyzer/files/paths.js";
import type { Outcome } from "../../analyzer/findings/outcome.js";
import { nearestConfiguration } from "../../analyzer/settings/configuration-file.js";
import type { Site } from "../../ir/source.js";
import { groupBy } from "../../util/maps.js";
import type { Arguments } from "../arguments.js";
import { cacheFolder } from "../cache-folder.js";
import { loadSettings } from "../configuration.js";

export interface FileOutcome extends Pick<Outcome, "diagnostics" | "skipped" | "mappings"> {
  /** Why the file was not checked in full. */
  readonly failures: readonly string[];
}

export interface Surroundings {
  readonly args: Arguments;
  readonly cwd: string;
  /** The editor's workspace folders. */
  readonly folders: readonly string[];
}

/** `texts` are by absolute path, and each gets an outcome. */
export async function checkDocuments(
  texts: ReadonlyMap<string, string>,
  { args, cwd, folders }: Surroundings,
): Promise<Map<string, FileOutcome>> {
  const outcomes = new Map<string, FileOutcome>();
  for (const [project, paths] of groupBy([...texts.keys()], (path) => projectOf(path, folders))) {
    try {
      const settings = loadSettings(args, cwd, project);
      const targets = targetsFrom(paths, settings.ignore);
      const outcome = await check({
        targets,
        settings,
        host: createHost(texts),
        cwd: project,
        cacheFolder: cacheFolder(args.flags, process.env),
      });
      for (const path of paths) outcomes.set(path, shareOf(path, outcome, paths));
    } catch (error) {
      const failed = { diagnostics: [], skipped: [], mappings: [], failures: [causeOf(error)] };
      for (const path of paths) outcomes.set(path, failed);
    }
  }
  return outcomes;
}

/** The folder in which the command would be run to check `path`. */
function projectOf(path: string, folders: readonly string[]): string {
  const [workspace] = folders.filter((folder) => isWithin(folder, path)).sort((a, b) => b.length - a.length);
  const file = (workspace && nearestConfiguration(workspace)) ?? nearestConfiguration(dirname(path));
  return file === undefined ? (workspace ?? dirname(path)) : dirname(file);
}

function shareOf(path: string, outcome: Outcome, checked: readonly string[]): FileOutcome {
  const isOwn = ({ site }: { site: Site }): boolean => site.file.path === path;
  return {
    diagnostics: outcome.diagnostics.filter(isOwn),
    skipped: outcome.skipped.filter(isOwn),
    mappings: outcome.mappings.filter(isOwn),
    // An error in a file that is not open, such as a tsconfig, would otherwise be shown nowhere.
    failures: outcome.errors.flatMap((error) => {
      if (error.path === path) return error.message;
      return checked.includes(error.path)
        ? []
        : `${relativePath(dirname(path), error.path)}: ${error.message}`;
    }),
  };
}
