/** The command from end to end: parse, check, report, and give the exit code. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { plural } from "../../rules/shared/wording.js";
import type { CheckOutcome } from "../analyzer/check.js";
import { UsageError, causeOf } from "../analyzer/errors.js";
import { languageOf, relativePath } from "../analyzer/files.js";
import type { Outcome } from "../analyzer/outcome.js";
import { ruleNamed } from "../analyzer/rule-settings.js";
import type { Settings } from "../analyzer/settings.js";
import { type Arguments, parseArguments } from "./arguments.js";
import type { Baseline } from "./baseline.js";
import { loadSettings } from "./configuration.js";
import { type Io, isTerminal, tell } from "./io.js";
import { printableLines } from "./printable.js";
import { loadReporter } from "./reporters/index.js";
import { summaryOf } from "./reporters/summary.js";
import { type RunResult, run } from "./run.js";

export const EXIT = { clean: 0, findings: 1, couldNotRun: 2 } as const;

export async function main(argv: string[], io: Io): Promise<number> {
  try {
    const args = parseArguments(argv);
    const information = await informationFor(args);
    if (information === undefined) return await lint(args, io);
    io.stdout.write(information);
    return EXIT.clean;
  } catch (error) {
    if (error instanceof UsageError) tell(io, error.message);
    else if (io.env.KMAP_LINT_DEBUG) throw error;
    else tell(io, `internal error: ${causeOf(error)} (KMAP_LINT_DEBUG=1 shows where)`);
    return EXIT.couldNotRun;
  }
}

async function informationFor({ flags }: Arguments): Promise<string | undefined> {
  if (flags.help) return (await import("./help.js")).helpText();
  if (flags.version) return `${(await import("../analyzer/package-files.js")).PACKAGE.version}\n`;
  if (flags.explain) return (await import("./help.js")).rulePage(ruleNamed(flags.explain).name);
  return undefined;
}

async function lint(args: Arguments, io: Io): Promise<number> {
  const { baseline: baselineName, "update-baseline": updates = false, "output-file": output } = args.flags;
  const settings = loadSettings(args, io.cwd);
  const baselinePath = baselineName && resolve(io.cwd, baselineName);
  if (output && (languageOf(output) || resolve(io.cwd, output) === baselinePath)) {
    throw new UsageError(`--output-file ${output} would overwrite an input`);
  }
  // Read first, so that a damaged baseline stops the run before any fix is written.
  const baseline =
    baselinePath && (await import("./baseline.js")).Baseline.read(baselinePath, io.cwd, updates);

  const result = await run(args, settings, io);
  const outcome = baseline ? applyBaseline(baseline, updates, result.outcome, settings, io) : result.outcome;
  await report({ ...result, outcome }, args, io);
  return verdict(outcome, args, io);
}

function applyBaseline(
  baseline: Baseline,
  updates: boolean,
  outcome: CheckOutcome,
  settings: Settings,
  io: Io,
): CheckOutcome {
  const { fresh, stale } = (updates ? baseline.update(outcome, settings) : baseline).compare(
    outcome,
    settings,
  );
  const known = plural(outcome.diagnostics.length - fresh.length, "finding");
  tell(io, updates ? `recorded ${known} in the baseline` : `the baseline hides ${known}`);
  for (const { file, rule, function: name } of stale) {
    tell(io, `${relativePath(io.cwd, file)}: stale baseline entry: ${rule} in \`${name}\` is gone`);
  }
  if (stale.length > 0) tell(io, "--update-baseline removes stale entries");
  return { ...outcome, diagnostics: fresh };
}

async function report({ outcome, patch }: RunResult, { flags, format }: Arguments, io: Io): Promise<void> {
  const { cwd } = io;
  const file = flags["output-file"];
  const onTerminal = file === undefined && isTerminal(io, io.stdout);
  const diagnostics = outcome.diagnostics.filter(({ severity }) => !flags.quiet || severity === "error");
  const shown = { ...outcome, diagnostics };

  const summary = summaryOf(shown, outcome.diagnostics.length - diagnostics.length);
  const isSummaryInReport = format === "pretty" && !patch;
  let text: string | Buffer;
  if (patch) text = file === undefined && io.stdout.isTTY ? printableLines(patch.toString()) : patch;
  else text = (await loadReporter(format))(shown, { cwd, colour: onTerminal && !io.env.NO_COLOR, summary });

  if (file === undefined) io.stdout.write(text);
  else writeReport(file, text, cwd);
  for (const { path, message } of outcome.errors) tell(io, `${relativePath(cwd, path)}: ${message}`);
  const isForPeople = format !== "json" && format !== "sarif";
  if (file !== undefined || (isForPeople && !isSummaryInReport)) io.stderr.write(summary);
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

function verdict(
  { diagnostics, skipped, errors }: Outcome,
  { flags, maxWarnings }: Arguments,
  io: Io,
): number {
  const warnings = diagnostics.filter(({ severity }) => severity === "warning").length;
  const hasTooManyWarnings = warnings > maxWarnings;
  const failsOnSkipped = flags["fail-on-skipped"] === true && skipped.length > 0;
  if (hasTooManyWarnings) tell(io, `${plural(warnings, "warning")}, and --max-warnings is ${maxWarnings}`);
  if (failsOnSkipped) tell(io, `${plural(skipped.length, "function")} skipped, and --fail-on-skipped is set`);
  if (errors.length > 0) return EXIT.couldNotRun;
  return warnings < diagnostics.length || hasTooManyWarnings || failsOnSkipped ? EXIT.findings : EXIT.clean;
}
