// The command on kernel C, beside grep, Coccinelle and an idle Node.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Missing, ROOT, kmapLint, node, requireTool, runOnce, sideBySide } from "../measure.js";
import { cFile } from "../sources.js";
import { scratchFolder, workspace } from "../workspace.js";

const GREP = ["grep", "-rlE", "--include=*.c", "--include=*.h", "kmap|kunmap", "."];
const SPATCH = [
  ..."spatch --very-quiet -D report --no-includes --include-headers --timeout 60 --chunksize 1".split(" "),
  ...["--jobs", String(availableParallelism()), "--sp-file", join(ROOT, "bench/kmap.cocci")],
];
const FILE_IN_TREE = "fs/ext2/dir.c";
const FILE_WITHOUT_MAPPINGS = "fs/ext2/ialloc.c";
const FILE_OF_1000_LINES = "fs/nilfs2/cpfile.c";
/** With no architecture, it shares the cache entries of the other rows. Once they are filled the cost is the same. */
const KBUILD = ["--kbuild", "-Iinclude", "-include", "include/linux/kconfig.h"];
const EDITS_PER_RUN = 4;
/** A run this short is noisy, and cheap to repeat. */
const START_UP_REPEATS = 4;

function requireTree(kernel) {
  if (kernel && existsSync(join(kernel, "include/linux/highmem.h"))) return kernel;
  throw new Missing(
    `needs a Linux tree${kernel ? `, and ${kernel} is none` : ""}: apt install linux-source-6.12, ` +
      "unpack /usr/src/linux-source-6.12.tar.xz, and name the folder with --kernel or KERNEL_TREE",
  );
}

let desk;

/** A copy of the tree that may be edited, and a folder for its cache. */
function deskFor(kernel) {
  if (desk) return desk;
  const [source, cwd] = [requireTree(kernel), join(scratchFolder(), "linux")];
  // Hard links do not cross file systems.
  if (spawnSync("cp", ["-al", `${source}/.`, cwd]).status !== 0) {
    rmSync(cwd, { recursive: true, force: true });
    spawnSync("cp", ["-a", `${source}/.`, cwd]);
  }
  // The cache trusts no file that is younger than two seconds.
  spawnSync("sleep", ["2"]);
  return (desk = { cwd, cacheHome: join(scratchFolder(), "cache") });
}

/** Replaces the file, which may be a hard link into the user's tree. */
function edit(path) {
  const text = readFileSync(path, "utf8");
  rmSync(path);
  writeFileSync(path, `\n${text}`);
}

function besideGrep(work, { kernel, runs }, target, { prepare, isCold }) {
  const { cwd, cacheHome } = deskFor(kernel);
  const command = { ...kmapLint(cwd, '"errors": []', "--format", "json", "."), cacheHome, prepare };
  const grep = { cwd, argv: GREP };
  const [ours, theirs] = sideBySide([command, grep], runs, isCold ? [grep] : [command, grep]);
  return { work, peer: "`grep -rlE`", ours, theirs, target };
}

let coldRow;

/** Measured once, for both rows that need it. */
function withEmptyCache(options) {
  const prepare = () => rmSync(desk.cacheHome, { recursive: true, force: true });
  const target = { ratio: 4, mebibytes: 600 };
  return [(coldRow ??= besideGrep("all of Linux, empty cache", options, target, { prepare, isCold: true }))];
}

function withFullCache(options) {
  const prepare = () => edit(join(desk.cwd, FILE_IN_TREE));
  return [
    besideGrep("all of Linux again", options, { ratio: 1.5 }, {}),
    besideGrep(`all of Linux, \`${FILE_IN_TREE}\` edited`, options, { ratio: 1.5 }, { prepare }),
  ];
}

function besideCoccinelle(options) {
  requireTool("spatch", "apt install coccinelle");
  const [row] = withEmptyCache(options);
  // Fills the page cache again, since Coccinelle gets no first round.
  runOnce({ cwd: options.kernel, argv: GREP });
  // Its workers leave their output in a folder, which must not be in the tree.
  const argv = [...SPATCH, "--dir", options.kernel];
  const theirs = runOnce({ cwd: workspace({}), argv });
  return [{ ...row, peer: "Coccinelle, one run", theirs, target: { ratio: 0.1 } }];
}

function startUp(work, command, runs, ratio) {
  const { cwd } = command;
  const commands = [{ cwd, argv: ["true"] }, command, node(cwd, "-e", "0")];
  const [harness, ...costs] = sideBySide(commands, runs * START_UP_REPEATS);
  // What it takes to start any process would flatter the ratio. GNU time's CPU steps of 10 ms are too coarse here.
  const [ours, theirs] = costs.map(({ seconds, mebibytes }) => ({
    seconds: seconds - harness.seconds,
    mebibytes,
  }));
  return [{ work, peer: "`node -e 0`", ours, theirs, target: { ratio } }];
}

function atDesk(kernel, expect, ...args) {
  const { cwd, cacheHome } = deskFor(kernel);
  return { ...kmapLint(cwd, expect, ...args), cacheHome };
}

function inLanguageServer({ kernel, runs }) {
  const command = atDesk(kernel, "1 file", FILE_OF_1000_LINES);
  const prepare = () => edit(join(command.cwd, FILE_OF_1000_LINES));
  const [theirs] = sideBySide([{ ...command, prepare }], runs);
  const editor = node(
    command.cwd,
    join(ROOT, "bench/lsp.js"),
    FILE_OF_1000_LINES,
    String(runs * EDITS_PER_RUN),
  );
  const { stdout, mebibytes } = runOnce({ ...editor, cacheHome: command.cacheHome });
  return [
    {
      work: `an edit of \`${FILE_OF_1000_LINES}\` in the server`,
      peer: "the command, after an edit",
      ours: { ...JSON.parse(stdout), mebibytes },
      theirs: { ...theirs, cpuSeconds: undefined },
      target: { ratio: 0.25 },
    },
  ];
}

export const C_ROWS = {
  "one-file": ({ runs }) => {
    const command = { ...kmapLint(workspace(cFile()), "1 file", "driver.c"), cacheHome: scratchFolder() };
    return startUp("one C file, full cache", command, runs, 5);
  },
  kernel: withEmptyCache,
  "kernel-again": withFullCache,
  "one-kernel-file": ({ kernel, runs }) =>
    startUp(`\`${FILE_IN_TREE}\` in Linux, full cache`, atDesk(kernel, "1 file", FILE_IN_TREE), runs, 8),
  lsp: inLanguageServer,
  kbuild: ({ kernel, runs }) => {
    const command = atDesk(kernel, "", ...KBUILD, FILE_WITHOUT_MAPPINGS);
    return startUp("`--kbuild`, no mapping, full cache", command, runs, 3);
  },
  coccinelle: besideCoccinelle,
};
