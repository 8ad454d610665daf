/** The command from end to end: parse, check, report, and give the exit code. */
import { plural } from "../../rules/shared/wording.js";
import { UsageError, causeOf } from "../analyzer/errors.js";
import { isUnverified } from "../analyzer/findings/mappings.js";
import type { Outcome } from "../analyzer/findings/outcome.js";
import { ruleNamed } from "../analyzer/settings/rule-settings.js";
import { type Arguments, parseArguments } from "./arguments.js";
import { loadSettings } from "./configuration.js";
import { type Io, tell } from "./io.js";
import { checkOutputFile, report } from "./output.js";
import { run } from "./run.js";

export const EXIT = { clean: 0, findings: 1, couldNotRun: 2 } as const;

export async function main(argv: string[], io: Io): Promise<number> {
  try {
    const args = parseArguments(argv);
    const information = await informationFor(args);
    if (information !== undefined) io.stdout.write(information);
    else if (args.flags.kbuild) await (await import("./kbuild/index.js")).checkForKbuild(args, io);
    else if (args.flags.lsp) (await import("./lsp/index.js")).serve(args, io.cwd);
    else return await lint(args, io);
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
  const settings = loadSettings(args, io.cwd);
  checkOutputFile(args, settings, io.cwd);
  // Read first, so that a damaged baseline stops the run before any fix is written.
  const applyBaseline = args.flags.baseline
    ? (await import("./baseline/index.js")).openBaseline(args.flags.baseline, args, settings, io)
    : undefined;

  const result = await run(args, settings, io);
  const outcome = applyBaseline?.(result.outcome) ?? result.outcome;
  await report({ ...result, outcome }, args, io);
  return exitCode(outcome, args, io);
}

function exitCode(outcome: Outcome, args: Arguments, io: Io): number {
  const passed = limitsPassed(outcome, args);
  for (const limit of passed) tell(io, limit);
  if (outcome.errors.length > 0) return EXIT.couldNotRun;
  const hasErrors = outcome.diagnostics.some(({ severity }) => severity === "error");
  return hasErrors || passed.length > 0 ? EXIT.findings : EXIT.clean;
}

function limitsPassed(
  { diagnostics, skipped, mappings }: Outcome,
  { flags, maxWarnings }: Arguments,
): string[] {
  const warnings = diagnostics.filter(({ severity }) => severity === "warning").length;
  const unverified = mappings.filter(isUnverified).length;
  const passed: string[] = [];
  if (warnings > maxWarnings)
    passed.push(`${plural(warnings, "warning")}, and --max-warnings is ${maxWarnings}`);
  if (flags["fail-on-skipped"] && skipped.length > 0) {
    passed.push(`${plural(skipped.length, "function")} skipped, and --fail-on-skipped is set`);
  }
  if (flags["fail-on-unverified"] && unverified > 0) {
    passed.push(`${plural(unverified, "mapping")} unverified, and --fail-on-unverified is set`);
  }
  return passed;
}
