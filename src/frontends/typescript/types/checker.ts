/** The compiler's type checker, over the syntax trees that are already there. */
import { extname, resolve } from "node:path";
import { libraryText, parse, ts, type TS } from "../compiler.js";
import { resolveImport } from "../program/imports.js";
import type { Located } from "../program/meaning.js";
import type { Module } from "../program/module.js";

/** The containers and utility types through which a class or a function can be reached. */
const LIBRARIES = `es5 es2015.core es2015.collection es2015.iterable es2015.generator es2015.promise es2015.symbol
  es2015.symbol.wellknown es2017.object es2018.asynciterable es2018.asyncgenerator es2019.array es2022.array
  es2023.array esnext.disposable`;

let libraries: readonly TS.SourceFile[] | undefined;

function parseLibrary(name: string): TS.SourceFile {
  return parse({ path: resolve("/", name), text: libraryText(name), language: "typescript" });
}

function createChecker(
  trees: readonly TS.SourceFile[],
  resolveName: (specifier: TS.StringLiteralLike, importer: TS.SourceFile) => TS.SourceFile | undefined,
): TS.TypeChecker {
  const byPath = new Map(trees.map((tree) => [resolve(tree.fileName), tree]));
  const host: TS.CompilerHost = {
    getSourceFile: (name) => byPath.get(resolve(name)),
    fileExists: (name) => byPath.has(resolve(name)),
    readFile: () => undefined,
    writeFile: () => undefined,
    getDefaultLibFileName: () => "",
    getCurrentDirectory: () => resolve("/"),
    getCanonicalFileName: (name) => name,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => "\n",
    resolveModuleNameLiterals: (specifiers, _path, _reference, _options, importer) =>
      specifiers.map((specifier) => {
        const name = resolveName(specifier, importer)?.fileName;
        return {
          resolvedModule:
            name === undefined ? undefined : { resolvedFileName: name, extension: extname(name) },
        };
      }),
  };
  // The same for every project, since a tree is bound once and shared.
  const options: TS.CompilerOptions = {
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    strict: true,
    allowJs: true,
    noLib: true,
    noEmit: true,
    types: [],
  };
  return ts.createProgram([...byPath.keys()], options, host).getTypeChecker();
}

/** Answers for one module, from what is in its sight. The runtime and installed packages are `any`. */
export class Checker {
  private readonly modules: ReadonlyMap<TS.SourceFile, Module>;
  private checker: TS.TypeChecker | undefined;
  private hasOverflowed = false;

  constructor(modules: readonly Module[]) {
    this.modules = new Map(modules.map((module) => [module.syntax.tree, module]));
  }

  /** Undefined for code that is too deep for the compiler's stack. */
  ask<Answer>(question: (checker: TS.TypeChecker) => Answer): Answer | undefined {
    if (this.hasOverflowed) return undefined;
    try {
      return question((this.checker ??= this.create()));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.hasOverflowed = true;
      // The binder forgets the state of one file only on finishing another.
      createChecker(
        [parse({ path: resolve("/empty.ts"), text: "", language: "typescript" })],
        () => undefined,
      );
      return undefined;
    }
  }

  /** Undefined for a declaration of the standard library. */
  locate<Node extends TS.Node>(node: Node | undefined): Located<Node> | undefined {
    const module = node && this.modules.get(node.getSourceFile());
    return module && { module, node };
  }

  private create(): TS.TypeChecker {
    libraries ??= LIBRARIES.split(/\s+/).map((name) => parseLibrary(`lib.${name}.d.ts`));
    const trees = new Map([...this.modules].map(([tree, { source }]) => [source.path, tree]));
    return createChecker([...libraries, ...trees.values()], (specifier, importer) => {
      const module = this.modules.get(importer);
      const found = module && resolveImport(module, specifier);
      return typeof found === "string" ? trees.get(found) : undefined;
    });
  }
}
