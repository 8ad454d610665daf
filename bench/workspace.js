// Scratch projects that have this checkout installed.
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT } from "./measure.js";

const TOOLS = ["@eslint", "@types", "eslint", "typescript", "typescript-eslint"];

/** What a TypeScript project usually starts from. Rules that need types would make the plugin look cheaper. */
const WITHOUT_PLUGIN = `import js from "@eslint/js";
import tseslint from "typescript-eslint";
export default [{ ignores: ["*.js"] }, js.configs.recommended, ...tseslint.configs.recommended];
`;
const WITH_PLUGIN = `import kmap from "eslint-plugin-kmap";
import others from "./without.js";
export default [...others, kmap.configs.recommended];
`;
const TSCONFIG = {
  compilerOptions: {
    strict: true,
    module: "nodenext",
    lib: ["es2023", "esnext.disposable"],
    skipLibCheck: true,
  },
  include: ["src"],
};
const SETUP = {
  "package.json": JSON.stringify({ type: "module" }),
  "tsconfig.json": JSON.stringify(TSCONFIG),
  "without.js": WITHOUT_PLUGIN,
  "with.js": WITH_PLUGIN,
};

export function writeProject(folder, files) {
  for (const [path, text] of Object.entries({ ...SETUP, ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  const modules = join(folder, "node_modules");
  mkdirSync(modules);
  symlinkSync(ROOT, join(modules, "eslint-plugin-kmap"));
  for (const tool of TOOLS) symlinkSync(join(ROOT, "node_modules", tool), join(modules, tool));
}

const folders = [];
process.once("exit", () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** Gives a new folder, which lasts as long as this process. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "kmap-bench-"));
  folders.push(folder);
  return folder;
}

/** A scratch folder with `files`. */
export function workspace(files) {
  const folder = scratchFolder();
  writeProject(folder, files);
  return folder;
}

// Without a listener, Ctrl-C would end the process before it has removed its folders.
process.once("SIGINT", () => process.exit(130));
