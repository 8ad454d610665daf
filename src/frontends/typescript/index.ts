/** The TypeScript and JavaScript front end: from the paths of files to the IR of their functions. */
import type { SourceFile, SourceHost } from "../../ir/source.js";
import { lowerFunction } from "./lower/function.js";
import { ImportGraph } from "./modules/import-graph.js";
import { Resolver } from "./modules/resolver.js";
import { emptyMemory, Sweep } from "./modules/sweep.js";
import { Program } from "./program/program.js";

export interface FrontEndOptions {
  readonly files: readonly string[];
  readonly host: SourceHost;
  readonly behavesLike: Readonly<Record<string, string>>;
  readonly tsconfig?: string;
}

const sweep = new Sweep();

/** Serves one request. But for a `Sweep`, what outlives it follows from the text of a single file. */
export class TypeScriptFrontEnd {
  private readonly graph: ImportGraph;
  private readonly behavesLike: FrontEndOptions["behavesLike"];

  /** Throws an `InputError` for a bad `tsconfig`. */
  constructor({ files, host, behavesLike, tsconfig }: FrontEndOptions) {
    const apiNames = Object.keys(behavesLike);
    const only = files.length === 1 ? files[0] : undefined;
    const memory = only ? sweep.memoryFor(only, JSON.stringify([tsconfig, apiNames])) : emptyMemory();
    const resolver = new Resolver(host, memory.resolved);
    if (tsconfig !== undefined) resolver.useTsconfig(tsconfig);
    this.graph = new ImportGraph(host, resolver, apiNames, memory);
    this.behavesLike = behavesLike;
  }

  /** Decided by text, without loading the compiler. */
  reachesApi(source: SourceFile): boolean {
    return this.graph.reachesApi(source);
  }

  dependenciesOf(source: SourceFile): ReadonlySet<string> {
    return this.graph.dependenciesOf(source);
  }

  newProgram(): Program {
    return new Program(this.graph, this.behavesLike, lowerFunction);
  }
}
