/** Gathers the input that the flags ask for, checks it, and fixes it if told to. */
import { readFileSync } from "node:fs";
import { plural } from "../../rules/shared/wording.js";
import { check } from "../analyzer/check.js";
import { type Targets, discover, targetsFrom } from "../analyzer/files/discovery.js";
import { decode } from "../analyzer/files/encoding.js";
import { languageOf, locate, relativePath } from "../analyzer/files/paths.js";
import { createHost } from "../analyzer/files/host.js";
import type { Settings } from "../analyzer/settings/settings.js";
import type { CheckOutcome } from "../analyzer/findings/tally.js";
import type { Arguments } from "./arguments.js";
import { cacheFolder } from "./cache-folder.js";
import type { History } from "./history/index.js";
import { type Io, tell } from "./io.js";
import { Progress } from "./progress.js";

export interface RunResult {
  /** With `--fix` or `--fix-dry-run`, what is left after the fixes. */
  readonly outcome: CheckOutcome;
  /** Set with `--fix-dry-run`. */
  readonly patch?: Buffer;
}

type Texts = ReadonlyMap<string, string>;

interface Input {
  readonly targets: Targets;
  readonly stdin?: { readonly path: string; readonly bytes: Buffer };
}

export async function run(args: Arguments, settings: Settings, io: Io): Promise<RunResult> {
  const { flags } = args;
  const { targets, stdin } = await gatherInput(args, settings, io);
  const history = await historyFor(args, settings, io);
  for (const path of targets.ignored) tell(io, `${relativePath(io.cwd, path)}: ignored by a pattern`);
  const stdinText: Texts = new Map(stdin && [[stdin.path, decode(stdin.bytes)]]);

  const checkWith = async (texts: Texts, narrowed?: Targets): Promise<CheckOutcome> => {
    const overlay = new Map([...stdinText, ...texts]);
    const progress = new Progress(io);
    const wantsUnused = flags["report-unused-suppressions"] && !narrowed;
    return check({
      targets: narrowed ?? targets,
      settings,
      cwd: io.cwd,
      host: createHost(overlay),
      // The cache may know more dependencies of a file than it has now, and those would choose what is shown.
      cacheFolder: flags["changed-since"] === undefined ? cacheFolder(flags, io.env) : undefined,
      wantsDependencies: (flags["changed-since"] ?? flags.baseline) !== undefined,
      readForSuppressions: wantsUnused ? (path) => createHost(overlay).read(path) : undefined,
      onProgress: progress.update,
    }).finally(() => progress.clear());
  };

  const whole = await checkWith(new Map());
  const filter = (await history?.(whole)) ?? ((outcome: CheckOutcome) => outcome);
  const found = filter(whole);
  if (!flags.fix && !flags["fix-dry-run"]) return { outcome: found };

  const { planFixes, textsOf } = await import("./fix.js");
  const { patchFor, saveRewrite } = await import("./save.js");
  const plan = await planFixes(whole, found.diagnostics, (texts, files) =>
    checkWith(texts, files && targetsFrom(files, [])),
  );
  for (const { path, line, trouble } of plan.refusals) {
    const place = trouble.path === path ? "" : ` in ${relativePath(io.cwd, trouble.path)}`;
    tell(
      io,
      `${relativePath(io.cwd, path)}:${line}: not fixed, since that would leave ${trouble.what}${place}`,
    );
  }
  const failures = flags.fix ? plan.rewrites.flatMap((rewrite) => saveRewrite(rewrite) ?? []) : [];
  const done = plan.rewrites.filter(({ original }) => !failures.some(({ path }) => path === original.path));
  const after = failures.length > 0 ? await checkWith(textsOf(done)) : plan.outcome;
  const left = after ? filter(after) : found;
  const outcome = { ...left, errors: [...left.errors, ...failures] };

  const fixes = done.reduce((sum, rewrite) => sum + rewrite.fixes, 0);
  tell(
    io,
    `${flags.fix ? "fixed" : "would fix"} ${plural(fixes, "finding")} in ${plural(done.length, "file")}`,
  );
  if (flags.fix) return { outcome };
  const patches = done.map((each) =>
    patchFor(each, stdin?.bytes ?? readFileSync(each.original.path), io.cwd),
  );
  return { outcome, patch: Buffer.concat(patches) };
}

async function gatherInput({ paths, flags }: Arguments, settings: Settings, io: Io): Promise<Input> {
  const { "stdin-filename": stdinName } = flags;
  if (stdinName !== undefined) {
    const path = locate(io.cwd, stdinName);
    return { targets: targetsFrom([path], settings.ignore), stdin: { path, bytes: await io.readStdin() } };
  }
  if (paths.length === 0 && settings.tsconfig !== undefined) mentionUncheckedC(settings, io);
  return {
    targets: discover(
      paths.map((path) => locate(io.cwd, path)),
      io.cwd,
      settings,
    ),
  };
}

function mentionUncheckedC(settings: Settings, io: Io): void {
  const count = discover([io.cwd], io.cwd, settings).files.filter((path) => languageOf(path) === "c").length;
  if (count > 0) tell(io, `the tsconfig leaves out ${plural(count, "C file")}; give the path . to check all`);
}

async function historyFor(
  { paths, flags }: Arguments,
  settings: Settings,
  io: Io,
): Promise<History | undefined> {
  const ref = flags["changed-since"] ?? flags["new-since"];
  if (ref === undefined) return undefined;
  const { changedSince, newSince } = await import("./history/index.js");
  const surroundings = {
    paths: paths.length > 0 ? paths.map((path) => locate(io.cwd, path)) : [io.cwd],
    cwd: io.cwd,
    settings,
    cacheFolder: cacheFolder(flags, io.env),
    wantsUnused: flags["report-unused-suppressions"] === true,
  };
  return flags["new-since"] ? newSince(ref, surroundings, io) : changedSince(ref, surroundings, flags);
}
