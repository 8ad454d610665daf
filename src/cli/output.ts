/** Sends the report where the flags say: to standard output or to a file. */
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { noUnverifiedMapping } from "../../rules/no-unverified-mapping.js";
import { UsageError, causeOf } from "../analyzer/errors.js";
import { isWithin, languageOf, locate, realPath, relativePath } from "../analyzer/files/paths.js";
import { type UnverifiedMapping, isUnverified } from "../analyzer/findings/mappings.js";
import type { Outcome } from "../analyzer/findings/outcome.js";
import { CONFIGURATION_FILE, type Settings } from "../analyzer/settings/settings.js";
import type { Site } from "../ir/source.js";
import type { Arguments } from "./arguments.js";
import { type Io, isTerminal, tell } from "./io.js";
import { printableLines } from "./printable.js";
import { type Format, loadReporter } from "./reporters/index.js";
import { summaryOf } from "./reporters/summary.js";
import type { RunResult } from "./run.js";

/** Refuses a file that this run reads, or that the next would take for source or settings. */
export function checkOutputFile({ flags }: Arguments, { tsconfig }: Settings, cwd: string): void {
  const file = flags["output-file"];
  if (file === undefined) return;
  const real = (path: string): string => realPath(resolve(cwd, path));
  const target = real(file);
  const isRead = [flags.baseline, flags.config, tsconfig].some((path) => path && real(path) === target);
  if (isRead || languageOf(target)) throw new UsageError(`--output-file ${file} would overwrite an input`);
  if ([CONFIGURATION_FILE, "tsconfig.json"].includes(basename(file))) {
    throw new UsageError(`--output-file ${file} has the name of a configuration file`);
  }
}

export async function report(
  { outcome, patch }: RunResult,
  { flags, format }: Arguments,
  io: Io,
): Promise<void> {
  const { cwd } = io;
  const file = flags["output-file"];
  const onTerminal = file === undefined && isTerminal(io, io.stdout);
  const diagnostics = outcome.diagnostics.filter(({ severity }) => !flags.quiet || severity === "error");
  const shown = { ...outcome, diagnostics };

  const untold = untoldUnverified(shown);
  const unverified = !patch && (flags["show-unverified"] || flags["fail-on-unverified"]) ? untold : [];
  const summary = summaryOf(shown, {
    warnings: outcome.diagnostics.length - diagnostics.length,
    unverified: untold.length - unverified.length,
  });
  const isSummaryInReport = format === "pretty" && !patch;
  let text: string | Buffer;
  if (patch) text = file === undefined && io.stdout.isTTY ? printableLines(patch.toString()) : patch;
  else
    text = (await loadReporter(format))(shown, {
      cwd: baseFor(format, io),
      colour: onTerminal && !io.env.NO_COLOR,
      summary,
      unverified,
    });

  if (file === undefined) io.stdout.write(text);
  else writeReport(file, text, cwd);
  for (const { path, message } of outcome.errors) tell(io, `${relativePath(cwd, path)}: ${message}`);
  const isForPeople = format !== "json" && format !== "sarif";
  if (file !== undefined || (isForPeople && !isSummaryInReport)) io.stderr.write(summary);
}

/** GitHub places a file by its path from the top of the checkout, wherever the step runs. */
function baseFor(format: Format, { cwd, env }: Io): string {
  if (!env.GITHUB_WORKSPACE || (format !== "github" && format !== "sarif")) return cwd;
  const workspace = locate(cwd, env.GITHUB_WORKSPACE);
  return isWithin(workspace, cwd) ? workspace : cwd;
}

/** The unverified mappings that `no-unverified-mapping` does not already show. */
function untoldUnverified({ diagnostics, mappings }: Outcome): UnverifiedMapping[] {
  const keyOf = ({ site }: { site: Site }): string => `${site.start} ${site.file.path}`;
  const told = new Set(diagnostics.filter(({ rule }) => rule === noUnverifiedMapping.name).map(keyOf));
  return mappings.filter(isUnverified).filter((mapping) => !told.has(keyOf(mapping)));
}

function writeReport(file: string, text: string | Buffer, cwd: string): void {
  const path = resolve(cwd, file);
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw new UsageError(`${file}: cannot be written: ${causeOf(error)}`, { cause: error });
  }
}
