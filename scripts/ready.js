// Installs and builds, so that `npm test` and `npm run demo` each work alone on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");
const installed = existsSync(join(root, "node_modules", ".package-lock.json"));

// `npm ci` ends by running the build.
execSync(installed ? "npm run --silent build" : "npm ci --include=dev", { cwd: root, stdio: "inherit" });
