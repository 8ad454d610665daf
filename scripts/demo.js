// Lints examples/ramdisk, then runs it so that the runtime catches the same mistakes.
import { spawnSync } from "node:child_process";
import { register } from "node:module";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { analyze } from "eslint-plugin-kmap/analyzer";
import { HighmemViolation, createMachine } from "eslint-plugin-kmap/runtime";

const root = join(import.meta.dirname, "..");
const BUGGY = "examples/ramdisk/buggy.ts";
const FIXED = "examples/ramdisk/fixed.ts";

const slowImage = { append: () => setTimeout(1) };
const WORKLOAD = {
  clone: (disk) => disk.clone(0, 8),
  isBlank: (disk) => disk.isBlank(0),
  isBootable: (disk) => disk.isBootable(),
  save: (disk) => disk.save(0, slowImage),
  shred: (disk) => disk.shred(0),
};

function heading(text) {
  console.log(`\n=== ${text}\n`);
}

/** Prints what the command prints, and gives the findings. */
async function lint(file) {
  const command = join(root, "dist/src/cli/bin.js");
  spawnSync(process.execPath, [command, file], { cwd: root, stdio: ["ignore", "inherit", process.stdout] });
  return (await analyze({ cwd: root, paths: [file] })).findings;
}

/** Runs each operation on a machine of its own, and gives the violations. */
async function run(file) {
  const { RamDisk, SECTOR_SIZE } = await import(`../${file}`);
  const violations = [];
  for (const [name, operation] of Object.entries(WORKLOAD)) {
    try {
      await createMachine({ preset: "i386" }).run(() => {
        const disk = new RamDisk();
        disk.write(0, new Uint8Array(SECTOR_SIZE).fill(0x5a));
        return operation(disk);
      });
      console.log(`${name}(): ok`);
    } catch (error) {
      if (!(error instanceof HighmemViolation)) throw error;
      console.log(`${name}(): ${error.message}\n`);
      violations.push(error);
    }
  }
  return violations;
}

process.setSourceMapsEnabled(true);
register("./typescript-loader.js", import.meta.url);

heading(`1. Without running it: kmap-lint ${BUGGY}`);
const findings = await lint(BUGGY);
heading("2. Running it on a simulated 32-bit machine");
const violations = await run(BUGGY);
heading(`3. The same for ${FIXED}`);
const leftOver = [...(await lint(FIXED)), ...(await run(FIXED))];

const rulesOf = (mistakes) => mistakes.map(({ rule }) => rule).join(", ");
if (findings.length > 0 && rulesOf(findings) === rulesOf(violations) && leftOver.length === 0) {
  heading(
    `The linter and the runtime found the same ${findings.length} mistakes, and none in the corrected file.`,
  );
} else {
  heading("The results are not what they should be");
  console.log(
    `linter: ${rulesOf(findings)}\nruntime: ${rulesOf(violations)}\n${FIXED}: ${rulesOf(leftOver)}`,
  );
  process.exitCode = 1;
}
