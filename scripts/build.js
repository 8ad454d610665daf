// Compiles the package into dist/.
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { bundle } from "./bundle.js";
import { pruneDeclarations } from "./declarations.js";

const require = createRequire(import.meta.url);
const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), "-p", root], { stdio: "inherit" });
await bundle(dist);
pruneDeclarations(root, dist);
chmodSync(join(dist, "src/cli/bin.js"), 0o755);

// The grammar ships inside our package: depending on tree-sitter-c would run its native install step.
const grammar = dirname(require.resolve("tree-sitter-c/package.json"));
copyFileSync(join(grammar, "tree-sitter-c.wasm"), join(dist, "tree-sitter-c.wasm"));
copyFileSync(join(grammar, "LICENSE"), join(dist, "tree-sitter-c.LICENSE"));
