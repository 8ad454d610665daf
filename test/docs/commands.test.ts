// Runs the commands of the README and of the CI page as they are written, on the last build.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { commit, git } from "../support/git.js";
import { install, pack } from "../support/install.js";
import { codeBlocks } from "../support/markdown.js";
import { CLEAN, MISORDERED, MISORDERED_C } from "../support/samples.js";
import { ROOT, temporaryFolder, writeFiles } from "../support/workspace.js";

const blocksOf = (page: string) => codeBlocks(readFileSync(join(ROOT, page), "utf8"));

/** The lines of shell blocks and the commands of YAML blocks. */
function commandsOf(page: string): string[] {
  return blocksOf(page).flatMap(({ language, code }) => {
    if (language === "yaml") return code.match(/(?<=(?:run|entry): ).*kmap-lint.*/g) ?? [];
    return language === "sh" ? code.split("\n").filter((line) => /^[^#]/.test(line)) : [];
  });
}

const scratch = temporaryFolder();
const project = join(scratch, "project");
const README = commandsOf("README.md");
const C_FILES = ["src/copy.c", "path/to/linux/copy.c"];

/** `isGlobal` puts the command on the PATH, as the README's first way to install does. */
function shell(command: string, isGlobal = false) {
  const PATH = [...(isGlobal ? [join(project, "node_modules/.bin")] : []), process.env.PATH].join(delimiter);
  return spawnSync("sh", ["-c", command], { cwd: project, env: { PATH }, encoding: "utf8" });
}

function setC(text: string): void {
  writeFiles(project, Object.fromEntries(C_FILES.map((name) => [name, text])));
}

// Tests have no registry, so the packages that the install line names are linked from this checkout.
beforeAll(() => {
  const tarball = pack(join(scratch, "package"));
  const named =
    README.find((line) => line.startsWith("npm install --save-dev"))
      ?.split(" ")
      .slice(3) ?? [];
  expect(named.pop()).toBe(`./vendor/${basename(tarball)}`);
  install(project, tarball, Object.fromEntries(named.map((name) => [name, name])));
  setC("int one;\n");
  git(project, ["init"]);
  commit(project, {
    ".gitignore": "node_modules\n.npm\n",
    "kmap-lint.json": '{ "tsconfig": "tsconfig.json" }',
    "tsconfig.json": "{}",
    "src/touch.ts": CLEAN,
  });
  git(project, ["update-ref", "refs/remotes/origin/main", "HEAD"]);
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test.each([
  ...README.filter((line) => !line.startsWith("npm ")).map((command) => ({ command, isGlobal: true })),
  ...commandsOf("docs/ci.md").map((command) => ({ command, isGlobal: false })),
])("`$command` passes clean code and fails a new mistake in C", ({ command, isGlobal }) => {
  const records = command.includes("--update-baseline");
  setC(MISORDERED_C);
  if (!records) writeFiles(project, { "kmap-baseline.json": '{ "version": 2, "findings": [] }' });
  expect(shell(command, isGlobal).status).toBe(records ? 0 : 1);
  if (records) expect(readFileSync(join(project, "kmap-baseline.json"), "utf8")).toContain("src/copy.c");
  setC("int one;\n");
  expect(shell(command, isGlobal).status).toBe(0);
});

test("the pre-commit hook refuses a commit with a mistake", () => {
  const hook = blocksOf("docs/ci.md").find(({ code }) => code.startsWith("#!"))?.code ?? "";
  writeFileSync(join(project, ".git/hooks/pre-commit"), hook, { mode: 0o755 });
  expect(() => commit(project, { "src/copy.c": MISORDERED_C })).toThrow("unmap-order");
  commit(project, { "src/copy.c": "int two;\n" });
});

test("the README's ESLint configuration works with what its install line names", () => {
  const config =
    blocksOf("README.md").find(({ code }) => code.startsWith("// eslint.config.mjs"))?.code ?? "";
  writeFiles(project, {
    "eslint.config.mjs": config,
    "wrong.ts": MISORDERED.replace("(from,", "(from: Page,"),
  });
  expect(shell("node_modules/.bin/eslint wrong.ts").stdout).toContain("kmap/unmap-order");
});

test("no command goes through npx, which would ask the registry for it", () => {
  const commands = ["README.md", "docs/ci.md", "docs/command.md"].flatMap(commandsOf);
  expect(commands.filter((command) => command.includes("npx"))).toEqual([]);
});
