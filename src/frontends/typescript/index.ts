/** The TypeScript and JavaScript front end: from the paths of files to the IR of their functions. */
import type { IrFunction } from "../../ir/ir.js";
import { InputError, type SourceFile, type SourceHost } from "../../ir/source.js";
import { lowerFunction } from "./lower/function.js";
import { ImportGraph } from "./modules/import-graph.js";

import { Resolver } from "./modules/resolver.js";
import { emptyMemory, Sweep } from "./modules/sweep.js";
import { Program } from "./program/program.js";
import { syntaxOf } from "./syntax/file-syntax.js";

export interface FrontEndOptions {
  readonly files: readonly string[];
  readonly host: SourceHost;
  readonly behavesLike: Readonly<Record<string, string>>;
  readonly tsconfig?: string;
}

const sweep = new Sweep();

/** Serves one request. But for a `Sweep`, what outlives it follows from the text of a single file. */
export class TypeScriptFrontEnd {
  private readonly program: Program;

  /** Throws an `InputError` for a bad `tsconfig`. */
  constructor({ files, host, behavesLike, tsconfig }: FrontEndOptions) {
    const apiNames = Object.keys(behavesLike);
    const only = files.length === 1 ? files[0] : undefined;
    const memory = only ? sweep.memoryFor(only, JSON.stringify([tsconfig, apiNames])) : emptyMemory();
    const resolver = new Resolver(host, memory.resolved);
    if (tsconfig !== undefined) resolver.useTsconfig(tsconfig);
    const graph = new ImportGraph(host, resolver, apiNames, memory.quiet);
    this.program = new Program(graph, behavesLike, lowerFunction);
  }

  /** Decided by text, without loading the compiler. */
  reachesApi(source: SourceFile): boolean {
    return this.program.graph.reachesApi(source);
  }

  dependenciesOf(source: SourceFile): ReadonlySet<string> {
    return this.program.graph.dependenciesOf(source);
  }

  /** Throws an `InputError` if the file does not parse. */
  checkSyntax(source: SourceFile): void {
    const syntax = syntaxOf(source);
    const error = syntax instanceof InputError ? syntax : syntax.error;
    if (error) throw error;
  }

  /** Every function of a file, top-level code first. Throws an `InputError` if the file does not parse. */
  functionsOf(source: SourceFile): IrFunction[] {
    this.checkSyntax(source);
    const module = this.program.moduleOf(source);
    if (module instanceof InputError) throw module;
    return [...module.syntax.units.keys()].flatMap((node) => module.functionOf(node).body() ?? []);
  }
}
