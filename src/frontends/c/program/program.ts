/** Lowers functions on demand, and keeps each body until a macro in it turns out to need expanding. */
import type { IrFunction, Unreadable } from "../../../ir/ir.js";
import { callsOf } from "../../../ir/operands.js";
import { memo } from "../../../util/maps.js";
import { lowerFunction } from "../lower/function.js";
import { expandMacros } from "../syntax/expand.js";
import { UnsupportedCode } from "../syntax/node.js";
import { parseFunction } from "../syntax/parse-function.js";
import { type CParser, SyntaxFault } from "../syntax/parser.js";
import { FileScope, type ProgramParts } from "./file-scope.js";
import type { Linker } from "./linker.js";
import { readAsFunction } from "./macro-function.js";
import type { Sources } from "./sources.js";
import { StandIns } from "./stand-ins.js";
import type { Definition, Unit } from "./unit.js";
import type { Vocabulary } from "./vocabulary.js";

export class Program implements ProgramParts {
  private readonly scopes = new Map<Unit, FileScope>();
  private readonly lowered = new Map<Definition, IrFunction | UnsupportedCode>();
  private readonly definitions = new Map<IrFunction, Definition>();
  protected readonly wrappers = new Set<Definition>();
  /** The lowered functions, by the names that they call. */
  private readonly callers = new Map<string, Set<Definition>>();

  constructor(
    readonly sources: Sources,
    readonly linker: Linker,
    readonly vocabulary: Vocabulary,
    private readonly parser: CParser,
  ) {}

  /** Of twins under `#if`, those that are wrappers are the ones that machines with high memory build. */
  definitionsOf(name: string, user: Unit): Definition[] {
    const all = this.linker.resolveAll(name, user);
    const chosen = this.linker.resolveReaching(name, user);
    if (chosen && this.wrappers.has(chosen)) return [chosen];
    return all.some((one) => this.wrappers.has(one)) ? all.filter((one) => this.wrappers.has(one)) : [...all];
  }

  bodyOf(definition: Definition): IrFunction | Unreadable {
    const body = this.lower(definition);
    return body instanceof UnsupportedCode ? { kind: "unreadable", cause: body.message } : body;
  }

  definitionOf(body: IrFunction): Definition | undefined {
    return this.definitions.get(body);
  }

  /** The body, or why there is none. */
  lower(definition: Definition): IrFunction | UnsupportedCode {
    return memo(this.lowered, definition, () => {
      try {
        const body: IrFunction = {
          ...this.lowerAfresh(definition),
          standIns: (extent) => new StandIns(definition, this.scopeOf(definition.unit), this).within(extent),
        };
        this.definitions.set(body, definition);
        for (const { callee } of callsOf(body)) {
          if (callee.kind === "function") memo(this.callers, callee.name, () => new Set()).add(definition);
        }
        return body;
      } catch (error) {
        if (error instanceof SyntaxFault) return new UnsupportedCode("it is a macro that does not parse");
        if (error instanceof UnsupportedCode) return error;
        throw error;
      }
    });
  }

  isWrapper(definition: Definition): boolean {
    return this.wrappers.has(definition);
  }

  /** Takes in that `wrapper` is one. Gives the bodies that call it, and may have been explored without knowing that. */
  markWrapper(wrapper: Definition): IrFunction[] {
    const isNews = !this.linker.isReaching(wrapper);
    this.wrappers.add(wrapper);
    this.linker.markReaching(wrapper);
    return [...(this.callers.get(wrapper.name) ?? [])].flatMap((caller) => {
      const body = this.lowered.get(caller);
      const meant = this.linker.resolveAll(wrapper.name, caller.unit);
      if (!body || body instanceof UnsupportedCode || !meant.includes(wrapper)) return [];
      // A macro is expanded only now.
      if (wrapper.macro) this.lowered.delete(caller);
      return isNews || wrapper.macro || meant.length > 1 ? body : [];
    });
  }

  private scopeOf(unit: Unit): FileScope {
    return memo(this.scopes, unit, () => new FileScope(unit, this));
  }

  private lowerAfresh({ unit, outline, macro }: Definition): IrFunction {
    const scope = this.scopeOf(unit);
    if (outline.kind === "macro") {
      const readings = macro ? readAsFunction(outline.name, macro, outline, this.parser, scope) : [];
      return lowerFunction(outline, readings, scope);
    }
    const readings = parseFunction(this.parser, unit.source, outline).map((reading) => ({
      ...reading,
      body: expandMacros(reading.body, this.parser, scope),
    }));
    return lowerFunction(outline, readings, scope);
  }
}
