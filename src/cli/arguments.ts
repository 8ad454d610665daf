/** Reads the command line. */
import { parseArgs } from "node:util";
import { UsageError } from "../analyzer/errors.js";
import { unknownName } from "../analyzer/settings/nearest.js";
import { expectOneOf, wrongValue } from "../analyzer/settings/validate.js";
import { FORMATS, type Format } from "./reporters/index.js";

export const FLAGS = {
  baseline: { type: "string" },
  "changed-since": { type: "string" },
  config: { type: "string", short: "c" },
  explain: { type: "string" },
  "fail-on-skipped": { type: "boolean" },
  "fail-on-unverified": { type: "boolean" },
  fix: { type: "boolean" },
  "fix-dry-run": { type: "boolean" },
  format: { type: "string", short: "f" },
  help: { type: "boolean", short: "h" },
  "ignore-pattern": { type: "string", multiple: true },
  kbuild: { type: "boolean" },
  kernel: { type: "string" },
  lsp: { type: "boolean" },
  "max-warnings": { type: "string" },
  "new-since": { type: "string" },
  "no-cache": { type: "boolean" },
  "output-file": { type: "string", short: "o" },
  preset: { type: "string" },
  project: { type: "string", short: "p" },
  quiet: { type: "boolean", short: "q" },
  "report-unused-suppressions": { type: "boolean" },
  root: { type: "string" },
  rule: { type: "string", multiple: true },
  "show-unverified": { type: "boolean" },
  "stdin-filename": { type: "string" },
  "update-baseline": { type: "boolean" },
  version: { type: "boolean", short: "v" },
} as const;

type FlagName = keyof typeof FLAGS;
export type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>["values"];

const CONFLICTS: readonly (readonly [FlagName, FlagName])[] = [
  ["fix", "fix-dry-run"],
  ["fix", "stdin-filename"],
  ["fix-dry-run", "format"],
  ["update-baseline", "fix-dry-run"],
  ["update-baseline", "stdin-filename"],
  ["changed-since", "stdin-filename"],
  ["new-since", "stdin-filename"],
  ["new-since", "changed-since"],
  ["new-since", "baseline"],
  ["new-since", "fix"],
  ["new-since", "fix-dry-run"],
];

/** The flags that replace the usual run, and the others that still have a meaning then. */
const MODES = ["kbuild", "lsp"] as const;
const FLAGS_OF_MODES: readonly string[] = [
  "config",
  "ignore-pattern",
  "kernel",
  "no-cache",
  "preset",
  "project",
  "quiet",
  "root",
  "rule",
  "show-unverified",
] satisfies FlagName[];

export interface Arguments {
  /** With `--kbuild`, the compiler's flags and then the file. */
  readonly buildFlags: readonly string[];
  readonly paths: readonly string[];
  readonly flags: Flags;
  readonly format: Format;
  readonly maxWarnings: number;
  /** The level that `--rule` gives to each name. */
  readonly rules: Readonly<Record<string, string>>;
}

export function parseArguments(argv: string[]): Arguments {
  const args = argv.slice(0, startOfBuildFlags(argv));
  // Node's own errors neither suggest a name nor fit on a line, so the tokens are checked here.
  const { values, positionals, tokens } = parseArgs({ args, options: FLAGS, strict: false, tokens: true });
  for (const token of tokens) if (token.kind === "option") checkFlag(token);
  const flags = values as Flags;
  const conflict = CONFLICTS.find((pair) => pair.every((name) => flags[name] !== undefined));
  if (conflict) throw new UsageError(`--${conflict[0]} and --${conflict[1]} cannot be used together`);
  checkMode(flags, positionals);
  if (flags.kbuild && args.length === argv.length) {
    throw new UsageError('--kbuild needs a file from the build: run make C=1 CHECK="kmap-lint --kbuild"');
  }
  if (flags["update-baseline"] && flags.baseline === undefined) {
    throw new UsageError("--update-baseline needs --baseline FILE");
  }
  return {
    buildFlags: argv.slice(args.length),
    paths: checkPaths(positionals, flags),
    flags,
    format: expectOneOf("format", flags.format ?? "pretty", FORMATS),
    maxWarnings: parseMaxWarnings(flags["max-warnings"] ?? "-1"),
    rules: Object.fromEntries((flags.rule ?? []).map(parseRuleFlag)),
  };
}

/** After `--kbuild`, the build's flags start at the first that is not one of our long ones. */
function startOfBuildFlags(argv: readonly string[]): number {
  let at = argv.indexOf("--kbuild");
  if (at < 0) return argv.length;
  for (; at < argv.length; at++) {
    const [, name = "", inlineValue] = /^--([^=]+)(=)?/.exec(argv[at] ?? "") ?? [];
    if (!Object.hasOwn(FLAGS, name)) break;
    if (FLAGS[name as FlagName].type === "string" && !inlineValue) at++;
  }
  return at;
}

function checkMode(flags: Flags, paths: readonly string[]): void {
  const mode = MODES.find((name) => flags[name]);
  if (mode === undefined) return;
  const other = Object.keys(flags).find((name) => name !== mode && !FLAGS_OF_MODES.includes(name));
  if (other) throw new UsageError(`--${mode} and --${other} cannot be used together`);
  if (paths.length > 0) throw new UsageError(`--${mode} takes no paths`);
}

function checkFlag(token: { name: string; rawName: string; value?: string; inlineValue?: boolean }): void {
  const { name, rawName, value, inlineValue } = token;
  if (!Object.hasOwn(FLAGS, name)) {
    const known = Object.keys(FLAGS).map((flag) => `--${flag}`);
    throw unknownName("flag", rawName, known);
  }
  if (FLAGS[name as FlagName].type === "boolean") {
    if (value !== undefined) throw new UsageError(`${rawName} takes no value`);
  } else if (!value || (!inlineValue && /^-\D/.test(value))) {
    throw new UsageError(`${rawName} needs a value`);
  }
}

function checkPaths(paths: string[], flags: Flags): string[] {
  // An unset shell variable would otherwise stand for the working folder.
  if (paths.includes("")) throw new UsageError("a path is empty");
  if (flags["stdin-filename"] === undefined) {
    if (paths.includes("-")) throw new UsageError("reading standard input needs --stdin-filename PATH");
    return paths;
  }
  if (paths.some((path) => path !== "-")) throw new UsageError("--stdin-filename takes the place of paths");
  return [];
}

function parseMaxWarnings(text: string): number {
  if (text === "-1") return Infinity;
  if (/^\d+$/.test(text)) return Number(text);
  throw wrongValue("--max-warnings", "a whole number", text);
}

function parseRuleFlag(text: string): [string, string] {
  const [name, level, ...rest] = text.split("=");
  if (name && level && rest.length === 0) return [name.trim(), level.trim()];
  throw wrongValue("--rule", "NAME=LEVEL, such as no-deprecated=off", text);
}
