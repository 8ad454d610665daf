import { resolve } from "node:path";
import type { Project } from "ts-morph";
import { check } from "./check.js";
import { discover } from "./files/discovery.js";
import { createHost } from "./files/host.js";
import { locate } from "./files/paths.js";
import type { Options } from "./settings/options.js";
import { toReport } from "./findings/outcome.js";
import { projectInput } from "./files/project-input.js";
import type { Report } from "./findings/report.js";
import { OPTION_NAMES, expectFolders, mergeLayers, parseLayer } from "./settings/settings.js";
import { expectKeys, expectRecord, expectString, expectStrings } from "./settings/validate.js";

export interface AnalyzeOptions extends Options {
  /** Files and folders. Default: the files of `project` or `tsconfig`, or else all of `cwd`. */
  readonly paths?: readonly string[];
  /** What paths are relative to, here and in the report. Default: the working folder. */
  readonly cwd?: string;
  /** Checks this project's files as they are in memory, saved or not. */
  readonly project?: Project;
}

/**
 * Checks TypeScript, JavaScript and kernel C for misuse of kmap. It rejects only for wrong options:
 * a file that cannot be checked is listed in the report's `errors`.
 */
export async function analyze(options: AnalyzeOptions = {}): Promise<Report> {
  expectKeys("option", expectRecord("the options", options), [...OPTION_NAMES, "paths", "cwd", "project"]);
  const { project } = options;
  const cwd = resolve(
    expectString("cwd", options.cwd ?? project?.getFileSystem().getCurrentDirectory() ?? "."),
  );
  const paths = expectStrings("paths", options.paths ?? []).map((path) =>
    project ? resolve(cwd, path) : locate(cwd, path),
  );
  const settings = mergeLayers([parseLayer(options, cwd)]);
  expectFolders(settings, cwd, project && ((path) => project.getFileSystem().directoryExistsSync(path)));
  const input = project
    ? projectInput(project, paths, cwd, settings)
    : { targets: discover(paths, cwd, settings), host: createHost(), settings };
  return toReport(await check({ ...input, cwd }), cwd);
}
