// Joins the checker's modules into a few files: loading them one by one takes longer than checking a file.
import { readdirSync, rmSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { rolldown } from "rolldown";

/** The path of each output, and of the compiled module that it starts from. */
const ENTRIES = {
  "src/eslint/index": "./src/eslint/index.js",
  "src/analyzer/index": "./src/analyzer/index.js",
  "src/cli/bin": "./src/cli/bin.js",
  // For `npm run docs`.
  "rules/index": "./rules/index.js",
  // The scan looks for it beside its own code.
  "chunks/worker": "./src/frontends/c/search/worker.js",
};

/** Each module goes to the first chunk that matches it. What few runs need, such as a reporter, gets its own. */
const CHUNKS = {
  scan: /^src\/frontends\/c\/(?:search\/(?:shard|call-names)|syntax\/cleanup-names)/,
  c: /^src\/(?:(?:frontends|analyzer)\/c\/(?!search\/worker)|analyzer\/cache\/)/,
  typescript: /^src\/(?:frontends\/typescript\/(?!compiler)|analyzer\/(?:typescript|check-text))/,
  core: /^(?:rules|src\/(?:util|api|ir|engine|frontends\/typescript|analyzer(?!\/(?:index|analyze|files\/project-input|package-files)\.)))\//,
};

/** The runtime shows up in users' stack traces, and so keeps its file names. */
const UNBUNDLED = /^src[\\/](?:runtime|vitest)[\\/]/;

/** Replaces the modules that the compiler has put in `dist`. */
export async function bundle(dist) {
  const modules = readdirSync(dist, { recursive: true }).filter(
    (path) => path.endsWith(".js") && !UNBUNDLED.test(path),
  );
  const build = await rolldown({
    input: ENTRIES,
    cwd: dist,
    platform: "node",
    preserveEntrySignatures: "allow-extension",
    external: (id, importer) => importer !== undefined && !id.startsWith(".") && !isAbsolute(id),
  });
  const chunkOf = (id) => {
    const path = relative(dist, id).replaceAll(sep, "/");
    return Object.keys(CHUNKS).find((name) => CHUNKS[name].test(path));
  };
  const { output } = await build.write({
    dir: dist,
    comments: false,
    chunkFileNames: "chunks/[name].js",
    codeSplitting: {
      groups: [{ name: chunkOf, debugName: "layers" }],
      includeDependenciesRecursively: false,
    },
  });
  await build.close();
  const written = new Set(output.map(({ fileName }) => join(fileName)));
  for (const path of modules) if (!written.has(path)) rmSync(join(dist, path));
}
