// Runs the command on a Linux tree, as it is or with some files changed. The tree itself is only read.
import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";

const COMMAND = join(import.meta.dirname, "../dist/src/cli/bin.js");

function filesOf(tree) {
  return readdirSync(tree, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && /\.[ch]$|^(Makefile|Kconfig|Kbuild)$/.test(entry.name))
    .map((entry) => relative(tree, join(entry.parentPath, entry.name)))
    .sort();
}

/** The C files that match `pattern`, with their text, other than those that implement the API. */
export function sourcesOf(tree, pattern) {
  return filesOf(tree)
    .filter((file) => /\.[ch]$/.test(file) && !/\/highmem(-internal)?\.[ch]$/.test(file))
    .flatMap((file) => {
      const text = readFileSync(join(tree, file), "latin1");
      return pattern.test(text) ? { file, text } : [];
    });
}

export function reportOn(tree) {
  const flags = ["--no-cache", "--format", "json", "--rule", "no-deprecated=off", "."];
  const options = { cwd: tree, encoding: "utf8", maxBuffer: Infinity };
  const { stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...flags], options);
  if (!stdout) throw new Error(`no report on ${tree}: ${stderr}`);
  return JSON.parse(stdout);
}

function linkOrCopy(from, to) {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}

/** `changed` has the new text of some files. */
export function reportOnChanged(tree, changed) {
  const copy = mkdtempSync(join(tmpdir(), "kmap-tree-"));
  try {
    for (const file of new Set([...filesOf(tree), ...changed.keys()])) {
      mkdirSync(dirname(join(copy, file)), { recursive: true });
      if (changed.has(file)) writeFileSync(join(copy, file), changed.get(file), "latin1");
      else linkOrCopy(join(tree, file), join(copy, file));
    }
    return reportOn(copy);
  } finally {
    rmSync(copy, { recursive: true });
  }
}

/** The findings of `report` that `other` does not have. */
export function findingsBeyond(report, other) {
  const keyOf = ({ file, line, rule }) => `${file} ${line} ${rule}`;
  const known = new Set(other.findings.map(keyOf));
  return report.findings.filter((finding) => finding.rule !== "no-deprecated" && !known.has(keyOf(finding)));
}
