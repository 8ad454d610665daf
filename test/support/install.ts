/** Installs the packed package into a scratch project, without the network. */
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, writeFiles } from "./workspace.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

function npm(cwd: string, ...args: string[]): string {
  const env = { ...process.env, npm_config_cache: join(cwd, ".npm") };
  return execFileSync("npm", [...args, "--offline", "--ignore-scripts"], { cwd, env, encoding: "utf8" });
}

/** Packs the last build into `folder`. It packs a copy, since `prepare` would build again meanwhile. */
export function pack(folder: string): string {
  for (const name of [...manifest.files, "LICENSE"]) {
    cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  writeFiles(folder, { "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  return join(folder, npm(folder, "pack", "--silent").trim());
}

/**
 * The declared dependencies, and `tools` by the name to give them, are links to this checkout's copies.
 * Nothing else is there, so an import that the package does not declare fails.
 */
export function install(project: string, tarball: string, tools: Readonly<Record<string, string>>): void {
  const linked = [
    ...Object.keys(manifest.dependencies).map((name) => [name, name]),
    ...Object.entries(tools),
  ];
  const dependencies = {
    ...Object.fromEntries(
      linked.map(([name, ours = ""]) => [name, `file:${join(ROOT, "node_modules", ours)}`]),
    ),
    [manifest.name]: `file:${tarball}`,
  };
  writeFiles(project, { "package.json": JSON.stringify({ type: "module", dependencies }) });
  npm(project, "install", "--no-audit", "--no-fund", "--install-links=false");
}
