// Installs and builds, so that `npm test` and `npm run demo` each work alone on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const { dependencies, devDependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const needed = [".package-lock.json", ...Object.keys({ ...dependencies, ...devDependencies })];
const installed = needed.every((name) => existsSync(join(root, "node_modules", name)));

// `npm ci` ends by running the build.
execSync(installed ? "npm run --silent build" : "npm ci --include=dev", { cwd: root, stdio: "inherit" });
