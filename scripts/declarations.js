// The compiler writes a declaration file for every module. The package keeps those that its exports lead to.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";

const declarationOf = (module) => module.replace(/\.js$/, ".d.ts");

export function pruneDeclarations(root, dist) {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const entries = Object.values(exports).filter((path) => path.endsWith(".js"));
  const needed = new Set(entries.map((path) => declarationOf(join(root, path))));
  for (const path of needed) {
    for (const { fileName } of ts.preProcessFile(readFileSync(path, "utf8")).importedFiles) {
      if (fileName.startsWith(".")) needed.add(declarationOf(join(dirname(path), fileName)));
    }
  }
  for (const name of readdirSync(dist, { recursive: true })) {
    if (name.endsWith(".d.ts") && !needed.has(join(dist, name))) rmSync(join(dist, name));
  }
}
