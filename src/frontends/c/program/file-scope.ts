/** What the names in one file's functions mean. */
import type { Expression, FunctionRef, IrFunction, Target, Unreadable } from "../../../ir/ir.js";
import type { SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { numberLiteral } from "../lower/arithmetic.js";
import type { Surroundings } from "../lower/context.js";
import { type Member, membersOf } from "../lower/records.js";
import { type CType, typeFromText } from "../lower/types.js";
import type { MacroSource, MacroUse } from "../syntax/expand.js";
import type { MacroEffects } from "../syntax/macro-effects.js";
import type { Macro } from "../syntax/macro.js";
import type { FunctionOutline } from "../syntax/outline.js";
import type { Table } from "../syntax/tables.js";
import type { Linker } from "./linker.js";
import { Macros } from "./macros.js";
import { Nearby } from "./nearby.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";
import { generated, primitive, type Vocabulary } from "./vocabulary.js";

export interface ProgramParts {
  readonly sources: Sources;
  readonly linker: Linker;
  readonly vocabulary: Vocabulary;
  definitionsOf(name: string, user: Unit): readonly Definition[];
  bodyOf(definition: Definition): IrFunction | Unreadable;
}

const NO_RETURN =
  /^[\w *]*\b(?:__noreturn|noreturn|_Noreturn)\b[\w\s*]*?(\w+)\(|^\w[\w *]*?(\w+)\([^;{]*\)\s*__noreturn/gm;

function markedNoReturn(text: string): string[] {
  if (!/noreturn/i.test(text)) return [];
  return Array.from(text.matchAll(NO_RETURN), ([, before, after]) => before ?? after ?? "");
}

export class FileScope implements Surroundings, MacroSource {
  readonly file: SourceFile;
  private readonly nearby: Nearby;
  private readonly macros: Macros;
  private readonly references = new Map<string, Target>();
  private deadEnds: ReadonlySet<string> | undefined;
  private readonly types = new Map<string, CType | undefined>();
  private readonly records = new Map<string, readonly Member[]>();

  constructor(
    private readonly unit: Unit,
    private readonly program: ProgramParts,
  ) {
    this.file = unit.source;
    this.nearby = new Nearby(unit, program.sources);
    this.macros = new Macros(unit, this.nearby, program.linker);
  }

  callee(name: string): Target {
    const standIn = this.program.vocabulary.standIns.get(name);
    const known =
      primitive(name) ?? (standIn && this.resolve(name)?.outline.kind !== "function" ? standIn : undefined);
    return known ?? memo(this.references, name, () => this.generated(name) ?? this.referTo(name));
  }

  macro(name: string, use: MacroUse): Macro | undefined {
    const isStandIn = use !== "name" && this.program.vocabulary.standIns.has(name) && !primitive(name);
    return (isStandIn ? this.resolve(name)?.macro : undefined) ?? this.macros.find(name, use);
  }

  effectsOf(name: string): MacroEffects | undefined {
    return this.macros.effectsOf(name);
  }

  isMappingMacro(name: string): boolean {
    const { linker, vocabulary } = this.program;
    return !vocabulary.standIns.has(name) && linker.resolveReaching(name, this.unit)?.macro !== undefined;
  }

  isFunction(name: string): boolean {
    if (primitive(name)) return false;
    return this.functionsNamed(name).length > 0 || this.unit.prototypeOf(name) !== undefined;
  }

  neverReturns(name: string): boolean {
    this.deadEnds ??= new Set(this.nearby.units.flatMap(({ source }) => markedNoReturn(source.text)));
    return this.deadEnds.has(name);
  }

  defines(name: string): boolean {
    return this.unit.definitionsOf(name).length > 0;
  }

  isCaseLabel(name: string): boolean {
    return this.unit.isCaseLabel(name);
  }

  returnType(name: string): CType | undefined {
    return memo(this.types, `${name}()`, () => {
      const written =
        this.functionsNamed(name)[0]?.head.returnType ?? this.unit.prototypeOf(name)?.returnType;
      return written === undefined ? undefined : typeFromText(written);
    });
  }

  globalType(name: string): CType | undefined {
    return memo(this.types, name, () => this.nearby.first((unit) => unit.globalType(name)));
  }

  membersOf(type: CType | undefined): readonly Member[] {
    if (type?.kind !== "record" && type?.kind !== "scalar") return [];
    const definition = type.kind === "record" ? type.definition : undefined;
    return memo(this.records, definition ?? type.name, () => {
      if (definition) return membersOf(definition);
      const near = this.nearby.first((unit) => unit.membersOf(type.name));
      return (
        near ??
        (type.kind === "record" ? this.program.linker.membersOf(type.name, this.unit) : undefined) ??
        []
      );
    });
  }

  ownsRecord(name: string): boolean {
    return this.nearby.first((unit) => unit.membersOf(name)) !== undefined;
  }

  tables(): readonly Table[] {
    return this.nearby.units.flatMap(({ tables }) => tables);
  }

  constant(text: string): Expression {
    const value = numberLiteral(this.macro(text, "name")?.replacement ?? text);
    return value.kind === "number" ? value : { kind: "named", name: text };
  }

  entryPointOf(outline: FunctionOutline): IrFunction["entryPoint"] {
    const definition = this.unit.definitionsOf(outline.name).find((one) => one.outline === outline);
    return definition && this.program.linker.entryPoints.of(definition);
  }

  private generated(name: string): Target | undefined {
    const known = generated(name);
    return known && this.program.linker.resolveAll(name, this.unit).length === 0 ? known : undefined;
  }

  private functionsNamed(name: string): FunctionOutline[] {
    const definitions = this.program.linker.resolveAll(name, this.unit);
    return definitions.flatMap(({ outline }) => (outline.kind === "function" ? outline : []));
  }

  private use(definition: Definition | undefined): Definition | undefined {
    if (definition) this.unit.dependencies.add(definition.unit);
    return definition;
  }

  private resolve(name: string): Definition | undefined {
    return this.use(this.program.linker.resolve(name, this.unit));
  }

  /**
   * A twin that unmaps goes with the twin that maps. Where only some architectures' twins do either, that is
   * their business, and none of common code's.
   */
  private definitionsOf(name: string): readonly Definition[] {
    const { program, unit } = this;
    const possible = program.definitionsOf(name, unit);
    const unmapping = possible.length > 1 ? possible.filter((one) => this.onlyUnmaps(one)) : [];
    const chosen = unmapping.length > 0 ? unmapping : possible;
    const isForeign = (one: Definition): boolean =>
      program.sources.layout.isOfOtherArchitecture(one.unit.path, unit.path);
    if (!chosen.every(isForeign)) return chosen;
    const others = program.linker.resolveAll(name, unit).filter((one) => !chosen.includes(one));
    return others.length > 0 ? others : chosen;
  }

  /** Whether it unmaps a page and maps none, by the API or a macro for it. */
  private onlyUnmaps(definition: Definition): boolean {
    const { linker } = this.program;
    const names = [...definition.names.keys()].flatMap((name) => {
      const meant = linker.resolveReaching(name, definition.unit);
      return meant?.macro ? [...meant.names.keys()] : name;
    });
    const effects = names.flatMap((name) => primitive(name)?.effect ?? []);
    return (
      effects.some((effect) => effect.kind === "unmap" && effect.mapping !== "vmap") &&
      effects.every(({ kind }) => kind !== "map")
    );
  }

  private referTo(name: string): FunctionRef {
    const { program, unit } = this;
    const definitions = (): (IrFunction | Unreadable)[] =>
      this.definitionsOf(name).map((definition) => {
        this.use(definition);
        return program.bodyOf(definition);
      });
    return {
      kind: "function",
      name,
      mayReachApi: () => program.linker.mayReachApi(name, unit),
      body: () => definitions().find((definition) => definition.kind !== "unreadable"),
      definitions,
    };
  }
}
