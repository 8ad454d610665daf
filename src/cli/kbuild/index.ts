/** `make C=1 CHECK="kmap-lint --kbuild"`: checks one file, and speaks only as a compiler warns. */
import { dirname } from "node:path";
import { explainUnverified } from "../../../rules/no-unverified-mapping.js";
import type { Problem } from "../../../rules/rule.js";
import { check } from "../../analyzer/check.js";
import { causeOf } from "../../analyzer/errors.js";
import { targetsFrom } from "../../analyzer/files/discovery.js";
import { createHost } from "../../analyzer/files/host.js";
import { isWithin, languageOf, locate, relativePath } from "../../analyzer/files/paths.js";
import { isUnverified } from "../../analyzer/findings/mappings.js";
import type { Outcome } from "../../analyzer/findings/outcome.js";
import { positionOf } from "../../ir/positions.js";
import type { Site } from "../../ir/source.js";
import type { Arguments, Flags } from "../arguments.js";
import { cacheFolder } from "../cache-folder.js";
import { loadSettings } from "../configuration.js";
import type { Io } from "../io.js";
import { printable, printablePath } from "../printable.js";
import { skippedMessage } from "../reporters/reporter.js";
import { type Build, parseBuild } from "./build.js";

/** Never fails, since that would stop the build. */
export async function checkForKbuild(args: Arguments, io: Io): Promise<void> {
  const build = parseBuild(args.buildFlags, io.cwd);
  if (languageOf(build.file) !== "c") return;
  const name = (path: string): string =>
    printablePath(isWithin(io.cwd, path) ? relativePath(io.cwd, path) : path);
  let lines: string[];
  try {
    lines = linesOf(await checkBuild(build, args, io), args.flags, name);
  } catch (error) {
    lines = [notChecked(name(build.file), causeOf(error))];
  }
  // One write, so that parallel jobs do not mix their lines.
  if (lines.length > 0) io.stderr.write(lines.join(""));
}

function checkBuild({ file, kernel, target }: Build, args: Arguments, io: Io): Promise<Outcome> {
  const isInTree = kernel !== undefined && isWithin(kernel, file);
  // The build may run in an output folder, so the project is found from the source.
  const module = io.env.KBUILD_EXTMOD && locate(io.cwd, io.env.KBUILD_EXTMOD);
  const project = [module, kernel].find((folder) => folder && isWithin(folder, file)) ?? dirname(file);
  const settings = loadSettings(args, io.cwd, project);
  return check({
    targets: targetsFrom([file], settings.ignore),
    settings: { ...settings, kernel: settings.kernel ?? (isInTree ? undefined : kernel) },
    host: createHost(),
    cwd: project,
    cacheFolder: cacheFolder(args.flags, io.env),
    target,
  });
}

function linesOf(outcome: Outcome, flags: Flags, name: (path: string) => string): string[] {
  const line = ({ file, start }: Site, level: string, message: string): string => {
    const position = positionOf(file, start);
    return `${name(file.path)}:${position.line}:${position.column}: ${level}: ${printable(message)}\n`;
  };
  const warning = ({ site, message, notes }: Problem, tag: string): string[] => [
    line(site, "warning", `${message} [${tag}]`),
    ...notes.map((note) => line(note.site, "note", note.message)),
  ];
  const shown = outcome.diagnostics.filter(({ severity }) => !flags.quiet || severity === "error");
  const unverified = flags["show-unverified"] ? outcome.mappings.filter(isUnverified) : [];
  return [
    ...shown.flatMap((each) => warning(each, each.rule)),
    ...unverified.flatMap((each) => warning(explainUnverified(each), "unverified")),
    ...outcome.skipped.map((each) => line(each.site, "warning", `${skippedMessage(each)} [skipped]`)),
    ...outcome.errors.map(({ path, message }) => notChecked(name(path), message)),
  ];
}

function notChecked(file: string, cause: string): string {
  return `${file}:1:1: warning: not checked by kmap-lint: ${printable(cause)}\n`;
}
