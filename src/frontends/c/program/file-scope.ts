/** What the names in one file's functions mean. */
import { API_CONSTANTS } from "../../../api/constants.js";
import type { FunctionRef, IrFunction, Target } from "../../../ir/ir.js";
import type { SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import type { Surroundings } from "../lower/context.js";
import { type CType, declaredType, typeFromText } from "../lower/types.js";
import type { MacroSource } from "../syntax/expand.js";
import type { Macro } from "../syntax/macro.js";
import { preludeMacro } from "../syntax/prelude.js";
import type { Linker } from "./linker.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";
import { primitive, sleepsOrDefers, type Vocabulary } from "./vocabulary.js";

export interface ProgramParts {
  readonly sources: Sources;
  readonly linker: Linker;
  readonly vocabulary: Vocabulary;
  bodyOf(definition: Definition): IrFunction | undefined;
}

/** Larger headers are generated lists of registers. */
const LARGEST_HEADER_FOR_NAMES = 200_000;

const NO_RETURN =
  /^[\w *]*\b(?:__noreturn|noreturn|_Noreturn)\b[\w\s*]*?(\w+)\(|^\w[\w *]*?(\w+)\([^;{]*\)\s*__noreturn/gm;

function markedNoReturn(text: string): string[] {
  if (!/noreturn/i.test(text)) return [];
  return Array.from(text.matchAll(NO_RETURN), ([, before, after]) => before ?? after ?? "");
}

export class FileScope implements Surroundings, MacroSource {
  readonly file: SourceFile;
  /** The file and its own headers, which give it its macros and types. */
  private readonly near: readonly Unit[];
  private readonly definitions = new Map<string, readonly Definition[]>();
  private readonly references = new Map<string, FunctionRef>();
  private readonly enumerators = new Map<string, Macro | undefined>();
  private deadEnds: ReadonlySet<string> | undefined;
  private readonly types = new Map<string, CType | undefined>();

  constructor(
    private readonly unit: Unit,
    private readonly program: ProgramParts,
  ) {
    const { sources } = program;
    const headers = sources.layout
      .ownHeadersOf(unit.path)
      .filter((path) => (sources.read(path)?.text.length ?? 0) <= LARGEST_HEADER_FOR_NAMES);
    this.file = unit.source;
    this.near = [unit, ...sources.unitsOf(headers)];
  }

  callee(name: string): Target {
    const standIn = this.program.vocabulary.standIns.get(name);
    const known =
      primitive(name) ?? (standIn && this.resolve(name)?.outline.kind !== "function" ? standIn : undefined);
    return known ?? memo(this.references, name, () => this.referTo(name));
  }

  macro(name: string): Macro | undefined {
    const builtIn = preludeMacro(name);
    if (builtIn || primitive(name) || API_CONSTANTS.has(name)) return builtIn;
    const { linker, vocabulary } = this.program;
    const definitions = this.nearDefinitions(name);
    if (definitions.length > 0) return this.use(linker.choose({ definitions }))?.macro;
    const far = vocabulary.standIns.has(name)
      ? linker.resolve(name, this.unit)
      : linker.resolveReaching(name, this.unit);
    return (
      this.use(far)?.macro ?? memo(this.enumerators, name, () => this.first((unit) => unit.enumerator(name)))
    );
  }

  isMappingMacro(name: string): boolean {
    const { linker, vocabulary } = this.program;
    return !vocabulary.standIns.has(name) && linker.resolveReaching(name, this.unit)?.macro !== undefined;
  }

  definesFunction(name: string): boolean {
    return this.nearDefinitions(name).some(({ outline }) => outline.kind === "function");
  }

  neverReturns(name: string): boolean {
    this.deadEnds ??= new Set(this.near.flatMap(({ source }) => markedNoReturn(source.text)));
    return this.deadEnds.has(name);
  }

  isCaseLabel(name: string): boolean {
    return this.unit.isCaseLabel(name);
  }

  returnType(name: string): CType | undefined {
    const { outline } =
      this.nearDefinitions(name)[0] ?? this.program.linker.resolveReaching(name, this.unit) ?? {};
    return outline?.kind === "function" ? typeFromText(outline.head.returnType) : undefined;
  }

  globalType(name: string): CType | undefined {
    return memo(this.types, name, () => this.first((unit) => unit.globalType(name)));
  }

  memberType(record: string, member: string): CType | undefined {
    return memo(this.types, `${record}.${member}`, () =>
      declaredType(this.first((unit) => unit.membersOf(record)) ?? "", member),
    );
  }

  private first<Value>(find: (unit: Unit) => Value | undefined): Value | undefined {
    for (const unit of this.near) {
      const found = find(unit);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  private nearDefinitions(name: string): readonly Definition[] {
    return memo(
      this.definitions,
      name,
      () => this.near.find((unit) => unit.definitionsOf(name).length > 0)?.definitionsOf(name) ?? [],
    );
  }

  private use(definition: Definition | undefined): Definition | undefined {
    if (definition) this.unit.dependencies.add(definition.unit);
    return definition;
  }

  private resolve(name: string): Definition | undefined {
    return this.use(this.program.linker.resolve(name, this.unit));
  }

  /** Following calls into other subsystems would take in compressors, ciphers and in the end the whole kernel. */
  private isWorthEntering(callee: Definition): boolean {
    const { linker, sources } = this.program;
    return (
      !callee.isExported ||
      linker.isReaching(callee) ||
      sources.layout.isSameSubsystem(callee.unit.path, this.unit.path) ||
      [...callee.names.keys()].some(sleepsOrDefers)
    );
  }

  private referTo(name: string): FunctionRef {
    return {
      kind: "function",
      name,
      mayReachApi: () => this.program.linker.resolveReaching(name, this.unit) !== undefined,
      body: () => {
        const definition = this.resolve(name);
        return definition && this.isWorthEntering(definition) ? this.program.bodyOf(definition) : undefined;
      },
    };
  }
}
