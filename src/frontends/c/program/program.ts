/** Lowers functions on demand, and keeps each body until something that it rests on changes. */
import type { IrFunction } from "../../../ir/ir.js";
import { callsOf } from "../../../ir/operands.js";
import { memo } from "../../../util/maps.js";
import { lowerFunction } from "../lower/function.js";
import { expandMacros } from "../syntax/expand.js";
import { UnsupportedCode } from "../syntax/node.js";
import { parseFunction } from "../syntax/parse-function.js";
import type { CParser } from "../syntax/parser.js";
import { FileScope, type ProgramParts } from "./file-scope.js";
import type { Linker } from "./linker.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";
import type { Vocabulary } from "./vocabulary.js";

export class Program implements ProgramParts {
  private readonly scopes = new Map<Unit, FileScope>();
  private readonly lowered = new Map<Definition, IrFunction | UnsupportedCode>();
  private readonly sealed = new Set<Definition>();
  private readonly loweredCallers = new Map<string, Set<Definition>>();

  constructor(
    readonly sources: Sources,
    readonly linker: Linker,
    readonly vocabulary: Vocabulary,
    private readonly parser: CParser,
  ) {}

  bodyOf(definition: Definition): IrFunction | undefined {
    const body = this.sealed.has(definition) ? undefined : this.lower(definition);
    return body instanceof UnsupportedCode ? undefined : body;
  }

  /** Hides a function's body from its callers. */
  seal(definition: Definition): void {
    this.sealed.add(definition);
  }

  isSealed(definition: Definition): boolean {
    return this.sealed.has(definition);
  }

  /** The body, or why there is none. */
  lower(definition: Definition): IrFunction | UnsupportedCode {
    let body = this.lowered.get(definition);
    if (body) return body;
    try {
      body = this.lowerAfresh(definition);
      this.noteCalls(definition, body);
    } catch (error) {
      if (!(error instanceof UnsupportedCode)) throw error;
      body = error;
    }
    this.lowered.set(definition, body);
    return body;
  }

  /**
   * Takes in that `definition` reaches the API. Gives the functions that were lowered without knowing
   * it and call it, directly or not: what the engine has made of them no longer holds.
   */
  markReaching(definition: Definition): Definition[] {
    this.linker.markReaching(definition);
    const affected = new Set([definition]);
    for (const callee of affected) {
      for (const caller of this.loweredCallers.get(callee.name) ?? []) {
        if (this.linker.resolve(callee.name, caller.unit) !== callee) continue;
        affected.add(caller);
        // A macro is expanded only now.
        if (callee.macro) this.lowered.delete(caller);
      }
    }
    return [...affected].slice(1);
  }

  private lowerAfresh({ unit, outline }: Definition): IrFunction {
    if (outline.kind !== "function") throw new UnsupportedCode("it is a macro");
    const scope = memo(this.scopes, unit, () => new FileScope(unit, this));
    const readings = parseFunction(this.parser, unit.source, outline).map((reading) => ({
      ...reading,
      body: expandMacros(reading.body, this.parser, scope),
    }));
    return lowerFunction(outline, readings, scope);
  }

  private noteCalls(caller: Definition, body: IrFunction): void {
    for (const { callee } of callsOf(body)) {
      if (callee.kind === "function") memo(this.loweredCallers, callee.name, () => new Set()).add(caller);
    }
  }
}
