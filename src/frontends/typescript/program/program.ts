import type { ApiFunction } from "../../../api/effects.js";
import { HOST_FUNCTIONS } from "../../../api/javascript.js";
import { KMAP_API } from "../../../api/table.js";
import type { FunctionRef, IrFunction } from "../../../ir/ir.js";
import { InputError, type SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import type { ImportGraph } from "../modules/import-graph.js";
import type { Unit } from "../syntax/bindings.js";
import { syntaxOf } from "../syntax/file-syntax.js";
import { isGenerator } from "../syntax/nodes.js";
import { type BlindCall, Module } from "./module.js";

/** How many definitions in a row are followed. Past that a name is unknown, and the stack is safe. */
const MAX_INDIRECTION = 150;

/** Whether a function is lowered to be checked by itself, or for its callers. Only a generator differs. */
export type Purpose = "check" | "call";

/** The modules that some files of one request have needed. What links them is never kept, so it is never stale. */
export class Program {
  readonly behavesLike = new Map<string, ApiFunction>();
  private readonly modules = new Map<string, Module | InputError>();
  private readonly unseenFunctions = new Map<string, FunctionRef>();
  private indirection = 0;
  /** That of all its modules together. */
  textLength = 0;

  constructor(
    readonly graph: ImportGraph,
    behavesLike: Readonly<Record<string, string>>,
    readonly lower: (module: Module, unit: Unit, purpose: Purpose) => IrFunction,
  ) {
    for (const [name, apiName] of Object.entries(behavesLike)) {
      const api = KMAP_API.get(apiName) ?? HOST_FUNCTIONS.get(apiName);
      if (api) this.behavesLike.set(name, api);
    }
  }

  moduleOf(source: SourceFile): Module | InputError {
    return memo(this.modules, source.path, () => {
      this.textLength += source.text.length;
      const syntax = syntaxOf(source);
      return syntax instanceof InputError ? syntax : new Module(this, source, syntax);
    });
  }

  /** Every function of a file, top-level code first. Throws an `InputError` if the file does not parse. */
  functionsOf(source: SourceFile): IrFunction[] {
    const module = this.moduleOf(source);
    if (module instanceof InputError) throw module;
    return [...module.syntax.units].flatMap(([node, unit]) =>
      isGenerator(node) ? this.lower(module, unit, "check") : (module.functionOf(node).body() ?? []),
    );
  }

  /** The calls into unreadable modules that the functions of a file make, once they have been asked for. */
  blindCallsOf(source: SourceFile): readonly BlindCall[] {
    const module = this.moduleOf(source);
    return module instanceof InputError ? [] : module.blindCalls;
  }

  /** A function of which only the name is known. */
  unseen(name: string): FunctionRef {
    return memo(this.unseenFunctions, name, () => ({
      kind: "function",
      name,
      mayReachApi: () => false,
      body: () => undefined,
    }));
  }

  /** Takes one step along a chain of definitions, which may be endless. */
  follow<Result>(step: () => Result): Result | undefined {
    if (this.indirection >= MAX_INDIRECTION) return undefined;
    this.indirection++;
    try {
      return step();
    } finally {
      this.indirection--;
    }
  }

  /** As `follow`, but only once for each key. A definition that depends on itself is unknown. */
  followOnce<Key, Result>(
    cache: Map<Key, Result | undefined>,
    key: Key,
    step: () => Result | undefined,
  ): Result | undefined {
    if (!cache.has(key)) cache.set(key, undefined).set(key, this.follow(step));
    return cache.get(key);
  }
}
