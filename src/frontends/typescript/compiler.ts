/** The TypeScript compiler. Loading it is slow, so that waits for the first file to parse. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { ts as TS } from "ts-morph";
import type { SourceFile } from "../../ir/source.js";

export type { TS };

/** What is used of the compiler, besides its `is…` tests. */
const TOOLS = [
  "JSDocParsingMode",
  "ModifierFlags",
  "ModuleKind",
  "ModuleResolutionKind",
  "NodeFlags",
  "ScriptTarget",
  "SymbolFlags",
  "SyntaxKind",
  "TypeFlags",
  "createProgram",
  "createSourceFile",
  "findAncestor",
  "flattenDiagnosticMessageText",
  "forEachChild",
  "getCombinedModifierFlags",
  "getConfigFileParsingDiagnostics",
  "getNameOfDeclaration",
  "parseJsonSourceFileConfigFileContent",
  "resolveProjectReferencePath",
  "sys",
  "tokenToString",
  "walkUpBindingElementsAndPatterns",
] as const;

type Compiler = Pick<typeof TS, (typeof TOOLS)[number] | Extract<keyof typeof TS, `is${string}`>>;

/** Set by the first `parse`: whoever holds a node may use them, but no module's top-level code. */
export let ts: Compiler;
export let Kind: typeof TS.SyntaxKind;

type CompilerModule = Readonly<Record<string, unknown>>;

/** The release that ts-morph bundles. */
export const COMPILER_RELEASE = "6.0";
const INSTALLED_COMPILER = join("typescript", "lib", "typescript.js");
const require = createRequire(import.meta.url);

/** ESLint's parser may have loaded the same release, whose code V8 is optimising anyway. */
function runningCompiler(): CompilerModule | undefined {
  return Object.keys(require.cache)
    .filter((path) => path.endsWith(INSTALLED_COMPILER))
    .map((path) => require.cache[path]?.exports as CompilerModule | undefined)
    .find((compiler) => compiler?.versionMajorMinor === COMPILER_RELEASE);
}

function bundlePath(): string {
  return createRequire(require.resolve("ts-morph")).resolve("@ts-morph/common");
}

/** The compiler alone: what ts-morph puts around it is not needed, and takes as long again to load. */
function bundledCompiler(): CompilerModule {
  return require(join(dirname(bundlePath()), "typescript.js")) as CompilerModule;
}

/** An installed compiler has each `lib.*.d.ts` beside it, and ts-morph has them in its bundle. */
export function libraryText(name: string): string {
  const installed = join(dirname(ts.sys.getExecutingFilePath()), name);
  if (existsSync(installed)) return readFileSync(installed, "utf8");
  const bundle = require(bundlePath()) as { getLibFiles(): { fileName: string; text: string }[] };
  return bundle.getLibFiles().find(({ fileName }) => fileName === name)?.text ?? "";
}

function load(): void {
  const whole = runningCompiler() ?? bundledCompiler();
  // The module is a hash table of 2,000 getters. V8 inlines calls only through a smaller, plain object.
  const names = [...TOOLS, ...Object.keys(whole).filter((name) => name.startsWith("is"))];
  ts = Object.fromEntries(names.map((name) => [name, whole[name]])) as Compiler;
  Kind = ts.SyntaxKind;
}

/** The compiler's own way is slower, since it looks for JSDoc too. Without recursion, since a tree may be very deep. */
function linkParents(tree: TS.SourceFile): void {
  const pending: TS.Node[] = [tree];
  let parent: TS.Node | undefined;
  const adopt = (child: TS.Node): void => {
    (child as { parent?: TS.Node }).parent = parent;
    if (child.kind > Kind.LastToken) pending.push(child);
  };
  while ((parent = pending.pop())) ts.forEachChild(parent, adopt);
}

/** The syntax tree of a file, with parent links and without JSDoc. */
export function parse(file: SourceFile): TS.SourceFile {
  if (!ts) load();
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  const tree = ts.createSourceFile(file.path, file.text, options);
  linkParents(tree);
  return tree;
}
