/** Gathers the input that the flags ask for, checks it, and fixes it if told to. */
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { plural } from "../../rules/shared/wording.js";
import { type CheckRequest, check } from "../analyzer/check.js";
import { type Targets, discover, targetsFrom } from "../analyzer/files/discovery.js";
import { decode } from "../analyzer/files/encoding.js";
import { relativePath } from "../analyzer/files/paths.js";
import { createHost } from "../analyzer/files/host.js";
import type { Settings } from "../analyzer/settings/settings.js";
import type { CheckOutcome } from "../analyzer/findings/tally.js";
import type { Arguments } from "./arguments.js";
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
  readonly reportsOn?: CheckRequest["reportsOn"];
}

export async function run(args: Arguments, settings: Settings, io: Io): Promise<RunResult> {
  const { flags } = args;
  const { targets, stdin, reportsOn } = await gatherInput(args, settings, io);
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
      reportsOn: narrowed ? undefined : reportsOn,
      readForSuppressions: wantsUnused ? (path) => createHost(overlay).read(path) : undefined,
      onProgress: progress.update,
    }).finally(() => progress.clear());
  };

  const found = await checkWith(new Map());
  if (!flags.fix && !flags["fix-dry-run"]) return { outcome: found };

  const { planFixes, textsOf } = await import("./fix.js");
  const { patchFor, saveRewrite } = await import("./save.js");
  const plan = await planFixes(found, (files, texts) => checkWith(texts, targetsFrom(files, [])));
  const failures = flags.fix ? plan.rewrites.flatMap((rewrite) => saveRewrite(rewrite) ?? []) : [];
  const done = plan.rewrites.filter(({ original }) => !failures.some(({ path }) => path === original.path));
  const left = done.length > 0 ? await checkWith(textsOf(done)) : found;
  const outcome = { ...left, errors: [...left.errors, ...plan.errors, ...failures] };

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
  const { "stdin-filename": stdinName, "changed-since": ref } = flags;
  if (stdinName !== undefined) {
    const path = resolve(io.cwd, stdinName);
    return { targets: targetsFrom([path], settings.ignore), stdin: { path, bytes: await io.readStdin() } };
  }
  const absolute = paths.map((path) => resolve(io.cwd, path));
  const targets = discover(absolute, io.cwd, settings);
  if (ref === undefined) return { targets };
  const { changedSince } = await import("./changed.js");
  const hasChanged = changedSince(ref, absolute.length > 0 ? absolute : [io.cwd], io.cwd);
  return {
    targets,
    reportsOn: (path, dependencies) => hasChanged(path) || [...dependencies].some(hasChanged),
  };
}
