// The command on kernel C, beside grep, Coccinelle and an idle Node.
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Missing, ROOT, kmapLint, node, requireTool, runOnce, sideBySide } from "../measure.js";
import { cFile } from "../sources.js";
import { workspace } from "../workspace.js";

const GREP = ["grep", "-rlE", "--include=*.c", "--include=*.h", "kmap|kunmap", "."];
const SPATCH = [
  ..."spatch --very-quiet -D report --no-includes --include-headers --timeout 60 --chunksize 1".split(" "),
  ...["--jobs", String(availableParallelism()), "--sp-file", join(ROOT, "bench/kmap.cocci")],
];
const FILE_IN_TREE = "fs/ext2/dir.c";
/** A run this short is noisy, and cheap to repeat. */
const START_UP_REPEATS = 4;

function requireTree(kernel) {
  if (kernel && existsSync(join(kernel, "include/linux/highmem.h"))) return kernel;
  throw new Missing(
    `needs a Linux tree${kernel ? `, and ${kernel} is none` : ""}: apt install linux-source-6.12, ` +
      "unpack /usr/src/linux-source-6.12.tar.xz, and name the folder with --kernel or KERNEL_TREE",
  );
}

let wholeTree;

/** Measured once, for both rows that need it. */
function besideGrep({ kernel, runs }) {
  const cwd = requireTree(kernel);
  wholeTree ??= sideBySide(
    [kmapLint(cwd, '"errors": []', "--format", "json", "."), { cwd, argv: GREP }],
    runs,
  );
  const [ours, theirs] = wholeTree;
  const target = { ratio: 3.5, mebibytes: 500 };
  return [{ work: "`kmap-lint`, all of Linux", peer: "`grep -rlE`", ours, theirs, target }];
}

function besideCoccinelle(options) {
  requireTool("spatch", "apt install coccinelle");
  const [row] = besideGrep(options);
  // Fills the page cache again, since Coccinelle gets no first round.
  runOnce({ cwd: options.kernel, argv: GREP });
  // Its workers leave their output in a folder, which must not be in the tree.
  const argv = [...SPATCH, "--dir", options.kernel];
  const theirs = runOnce({ cwd: workspace({}), argv });
  return [{ ...row, peer: "Coccinelle, one run", theirs, target: { ratio: 0.1 } }];
}

function startUp(work, cwd, file, runs) {
  const commands = [{ cwd, argv: ["true"] }, kmapLint(cwd, "1 file", file), node(cwd, "-e", "0")];
  const [harness, ...costs] = sideBySide(commands, runs * START_UP_REPEATS);
  // What it takes to start any process would flatter the ratio. GNU time's CPU steps of 10 ms are too coarse here.
  const [ours, theirs] = costs.map(({ seconds, mebibytes }) => ({
    seconds: seconds - harness.seconds,
    mebibytes,
  }));
  return [{ work, peer: "`node -e 0`", ours, theirs, target: { ratio: 5 } }];
}

export const C_ROWS = {
  "one-file": ({ runs }) => startUp("`kmap-lint`, one C file", workspace(cFile()), "driver.c", runs),
  "one-kernel-file": ({ kernel, runs }) =>
    startUp(`\`kmap-lint ${FILE_IN_TREE}\` in Linux`, requireTree(kernel), FILE_IN_TREE, runs),
  kernel: besideGrep,
  coccinelle: besideCoccinelle,
};
