import type { IrFunction } from "../../../ir/ir.js";
import type { InputError, Site, SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { ts, type TS } from "../compiler.js";
import type { Binding } from "../syntax/bindings.js";
import type { FileSyntax } from "../syntax/file-syntax.js";
import { constructorOf, displayName } from "../syntax/nodes.js";
import { Checker } from "../types/checker.js";
import { Sight } from "../types/sight.js";
import type { SourceClass } from "./classes.js";
import type { Meaning, SourceFunction } from "./meaning.js";
import type { Program } from "./program.js";

/** A call into a module of the project that cannot be read. */
export interface BlindCall {
  /** What its `abandon` instruction says. */
  readonly reason: string;
  readonly error: InputError;
}

/** One file of a program, with what has been worked out about it so far. */
export class Module {
  readonly meanings = new Map<Binding, Meaning | undefined>();
  readonly exported = new Map<string, Meaning | undefined>();
  readonly classes = new Map<TS.Node, SourceClass>();
  readonly blindCalls: BlindCall[] = [];
  private readonly functions = new Map<TS.Node, SourceFunction>();
  private knownSight: Sight | undefined;
  private knownChecker: Checker | undefined;

  constructor(
    readonly program: Program,
    readonly source: SourceFile,
    readonly syntax: FileSyntax,
  ) {}

  get sight(): Sight {
    return (this.knownSight ??= new Sight(this));
  }

  get checker(): Checker {
    return (this.knownChecker ??= new Checker(this.sight.modules));
  }

  site(node: TS.Node): Site {
    return { file: this.source, start: node.getStart(this.syntax.tree), end: node.end };
  }

  /** A name for the storage that `node` declares, unique in the program. */
  globalName(name: string, node: TS.Node): string {
    return `${this.source.path}:${node.pos}:${name}`;
  }

  /** `node` is that of a unit, or a signature without a body. */
  functionOf(node: TS.Node): SourceFunction {
    return memo(this.functions, node, () => {
      const unit = this.syntax.units.get(node);
      const isAmbientClass = ts.isClassLike(node) && this.isAmbient(node);
      let body: IrFunction | undefined;
      return {
        kind: "function",
        name: functionName(node),
        module: this,
        unit,
        signature: ts.isClassLike(node) ? constructorOf(node) : ts.isFunctionLike(node) ? node : undefined,
        mayReachApi: () => unit !== undefined && this.program.graph.reachesApi(this.source),
        body: () => (body ??= unit && !isAmbientClass ? this.program.lower(this, unit, "call") : undefined),
      };
    });
  }

  /** Whether a declaration only describes something that is defined elsewhere. */
  isAmbient(node: TS.Declaration): boolean {
    const flags = ts.getCombinedModifierFlags(node);
    return this.syntax.tree.isDeclarationFile || (flags & ts.ModifierFlags.Ambient) !== 0;
  }
}

function functionName(node: TS.Node): string {
  if (ts.isSourceFile(node)) return "<top level>";
  return ts.isClassLike(node) ? `${displayName(node)}.constructor` : displayName(node);
}
