// Uses the last build as a user would: packed, installed, and from other processes.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { places } from "../support/command.js";
import { install, pack } from "../support/install.js";
import * as sample from "../support/samples.js";
import { type Files, ROOT, temporaryFolder, writeFiles } from "../support/workspace.js";

const scratch = temporaryFolder();
const project = join(scratch, "eslint");
const COMMAND = "node_modules/.bin/kmap-lint";
const ESLINT = "node_modules/eslint/bin/eslint.js";
const ESLINT_PACKAGES = ["eslint", "eslint-v9"];

const ESLINT_CONFIG = `import { defineConfig } from "eslint/config";
import kmap from "eslint-plugin-kmap";
export default defineConfig(kmap.configs.recommended, { plugins: { kmap }, extends: ["kmap/strict"] });
`;

let tarball: string;

beforeAll(() => {
  tarball = pack(join(scratch, "package"));
  for (const eslint of ESLINT_PACKAGES) {
    install(join(scratch, eslint), tarball, { eslint, vitest: "vitest", "@types/node": "@types/node" });
    writeFiles(join(scratch, eslint), {
      "eslint.config.js": ESLINT_CONFIG,
      "src/copy.js": sample.MISORDERED,
      "src/copy.c": sample.MISORDERED_C,
      "src/clean.js": sample.CLEAN,
      "src/plain.js": "export const one = 1;\n",
    });
  }
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** It returns only once the process has ended by itself. */
function node(args: string[], files: Files = {}, cwd = project) {
  writeFiles(cwd, files);
  const env = { PATH: process.env.PATH, NO_COLOR: "1" };
  return spawnSync(process.execPath, args, { cwd, env, encoding: "utf8" });
}

describe("the tarball", () => {
  test("passes publint", async () => {
    const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer } });
    expect(messages.filter(({ type }) => type !== "suggestion")).toEqual([]);
  });

  test("has the right types for ES modules", async () => {
    const result = await checkPackage(createPackageFromTarballData(readFileSync(tarball)));
    const problems = result.types ? result.problems : [{ kind: "no types" }];
    // These two say only that the package is made of ES modules and uses `exports`.
    const isExpected = (problem: { kind: string; resolutionKind?: string }): boolean =>
      problem.resolutionKind === "node10" || problem.kind === "CJSResolvesToESM";
    expect(problems.filter((problem) => !isExpected(problem))).toEqual([]);
  });
});

describe.each(ESLINT_PACKAGES)("with %s", (eslint) => {
  const cwd = join(scratch, eslint);

  test("the plugin reports the mistake and nothing else", () => {
    const { status, stdout } = node([ESLINT, "--format", "json", "."], {}, cwd);
    const messages = JSON.parse(stdout).flatMap((result: { messages: unknown[] }) => result.messages);
    expect(messages).toMatchObject([{ ruleId: "kmap/unmap-order", line: 5, column: 3 }]);
    expect(status).toBe(1);
  });

  test("a CommonJS configuration can require it", () => {
    const config = `const kmap = require("eslint-plugin-kmap");
module.exports = [kmap.configs.recommended, { plugins: { kmap } }];`;
    const { stdout } = node([ESLINT, "--config", "old.cjs", "src/copy.js"], { "old.cjs": config }, cwd);
    expect(stdout).toContain("kmap/unmap-order");
  });

  test("a typed configuration and a call of the analyzer compile", () => {
    const typed = `${ESLINT_CONFIG}import { type Report, analyze } from "eslint-plugin-kmap/analyzer";
export const report: Report = await analyze({ rules: { "max-nesting": ["warn", { max: 4 }] } });
// @ts-expect-error
await analyze({ preset: "none" });
`;
    const tsc = join(import.meta.dirname, "../../node_modules/typescript/bin/tsc");
    const flags = "--noEmit --strict --skipLibCheck --module nodenext".split(" ");
    expect(node([tsc, ...flags, "typed.ts"], { "typed.ts": typed }, cwd)).toMatchObject({
      status: 0,
      stdout: "",
    });
  });
});

describe("the command", () => {
  test("checks both languages", () => {
    const { status, stdout } = spawnSync(COMMAND, ["--format", "json", "src"], {
      cwd: project,
      encoding: "utf8",
    });
    expect(places(JSON.parse(stdout))).toEqual(["src/copy.c:5 unmap-order", "src/copy.js:5 unmap-order"]);
    expect(status).toBe(1);
  });

  test("finds its rule pages, and what it needs for a diff", () => {
    expect(node([COMMAND, "--explain", "max-nesting"]).stdout).toContain("max-nesting");
    expect(node([COMMAND, "--fix-dry-run", "old.c"], { "old.c": sample.DEPRECATED_C }).stdout).toContain(
      "+++",
    );
  });

  test.runIf(process.platform === "linux")("names a limit on address space, and a way round it", () => {
    const limited = (setting: string) =>
      spawnSync("sh", ["-c", `ulimit -v 8000000 && ${setting} ${COMMAND} src/copy.c`], {
        cwd: project,
        encoding: "utf8",
      });
    const { stdout, stderr } = limited("");
    // Later releases of Node make do with less.
    const advice = /`ulimit -v`.* (NODE_OPTIONS=\S+)/.exec(stderr)?.[1];
    expect(advice ? limited(advice).stdout : stdout).toContain("unmap-order");
  });

  test("answers as a language server, and ends when its input does", async () => {
    const child = spawn(process.execPath, [COMMAND, "--lsp"], { cwd: project });
    const request = JSON.stringify({
      jsonrpc: "2.0",
      id: 1,
      method: "initialize",
      params: { capabilities: {} },
    });
    child.stdin.write(`Content-Length: ${request.length}\r\n\r\n${request}`);
    let output = "";
    child.stdout.on("data", (data) => (output += data).endsWith("}") && child.stdin.end());
    await once(child, "close");
    expect(output).toContain('"hoverProvider":true');
  });

  test("keeps its exit code when the reader has closed the pipe", async () => {
    const child = spawn(process.execPath, [COMMAND, "src/copy.c"], { cwd: project });
    child.stdout.destroy();
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
    expect({ code, stderr }).toEqual({ code: 1, stderr: "" });
  });
});

test("the analyzer", () => {
  const script = `import { analyze } from "eslint-plugin-kmap/analyzer";
console.log(JSON.stringify(await analyze({ paths: ["src"] })));`;
  const { stdout } = node(["analyze.mjs"], { "analyze.mjs": script });
  expect(places(JSON.parse(stdout))).toEqual(["src/copy.c:5 unmap-order", "src/copy.js:5 unmap-order"]);
});

test("the runtime and the vitest helpers", () => {
  const suite = `import { alloc_page, GFP_HIGHUSER } from "eslint-plugin-kmap/runtime";
import { test } from "eslint-plugin-kmap/vitest";
import { touch } from "./src/clean.js";
import { copy } from "./src/copy.js";
test("right", () => touch(alloc_page(GFP_HIGHUSER)));
test("wrong", () => copy(alloc_page(GFP_HIGHUSER), alloc_page(GFP_HIGHUSER)));`;
  const { stdout } = node(["node_modules/vitest/vitest.mjs", "run", "--reporter=json"], {
    "a.test.js": suite,
  });
  expect(JSON.parse(stdout).testResults[0].assertionResults).toMatchObject([
    { status: "passed" },
    { status: "failed", failureMessages: [expect.stringContaining("HighmemViolation")] },
  ]);
});

describe("cost", () => {
  const onExit = `process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));`;

  test.each([
    [false, [ESLINT, "src/plain.js"]],
    [false, [COMMAND, "src/copy.c"]],
    [true, [ESLINT, "src/clean.js"]],
  ])("that the compiler is loaded is %s for %j", (isLoaded, args) => {
    const { stderr } = node(["--require", "./modules.cjs", ...args], { "modules.cjs": onExit });
    expect(stderr.includes("ts-morph")).toBe(isLoaded);
    expect(stderr).not.toContain("vscode-");
  });

  test("a compiler of the same release that is already loaded is used instead", () => {
    const preload = ["--require", join(ROOT, "node_modules/typescript"), "--require", "./modules.cjs"];
    const { stdout, stderr } = node([...preload, ESLINT, "src/copy.js"], { "modules.cjs": onExit });
    expect(stdout).toContain("kmap/unmap-order");
    expect(stderr).not.toContain("ts-morph");
  });

  test("a compiler of another release is left alone", () => {
    const other = "other/typescript/lib/typescript.js";
    const { stdout, stderr } = node(["--require", "./other.cjs", ESLINT, "src/copy.js"], {
      "other/package.json": "{}",
      [other]: `exports.versionMajorMinor = "5.9";`,
      "other.cjs": `require("./${other}");\n${onExit}`,
    });
    expect(stdout).toContain("kmap/unmap-order");
    expect(stderr).toContain("ts-morph");
  });

  test("2,000 edits in one process leave the heap flat", () => {
    const script = `import { Linter } from "eslint";
import kmap from "eslint-plugin-kmap";
const linter = new Linter();
function heapAfter(edits) {
  for (let edit = 0; edit < edits; edit++) {
    const text = ${JSON.stringify(sample.CALLER)} + "// " + String(edit).repeat(5000);
    if (linter.verify(text, kmap.configs.recommended, "edited.js").length !== 1) throw new Error("no finding");
  }
  gc();
  return process.memoryUsage().heapUsed;
}
const warm = heapAfter(300);
console.log(heapAfter(2000) - warm);`;
    const files = { "edits.mjs": script, "helper.js": sample.MAPPING_HELPER };
    const { stdout, stderr } = node(["--expose-gc", "edits.mjs"], files);
    expect(stderr).toBe("");
    // The texts alone add up to 33 MiB.
    expect(Number.parseInt(stdout)).toBeLessThan(4 * 2 ** 20);
  });
});
