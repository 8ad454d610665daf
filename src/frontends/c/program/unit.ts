/** One source file, and what it defines. Nothing here needs the parser. */
import type { Site, SourceFile } from "../../../ir/source.js";
import { groupBy, memo } from "../../../util/maps.js";
import { type Member, membersOf } from "../lower/records.js";
import { type CType, declaredType } from "../lower/types.js";
import { conditionOf } from "../syntax/arms.js";
import { enumeratorsIn, Macro } from "../syntax/macro.js";
import {
  type FunctionOutline,
  type MacroOutline,
  type Outline,
  outline,
  type Span,
} from "../syntax/outline.js";
import { type Table, tableIn, targetsIn } from "../syntax/tables.js";
import { namesIn, withoutComments } from "../syntax/tokens.js";

const INDIRECT_CALL = /(?:(?:->|\.)\w+|\])\)?\(/;

export class Definition {
  private usedNames: ReadonlyMap<string, boolean> | undefined;
  private parsedMacro: Macro | undefined;

  constructor(
    readonly unit: Unit,
    readonly outline: FunctionOutline | MacroOutline,
  ) {}

  get name(): string {
    return this.outline.name;
  }

  get site(): Site {
    return { file: this.unit.source, start: this.outline.start, end: this.outline.end };
  }

  /** Whether a file can call it without including it. */
  get isExported(): boolean {
    return this.outline.kind === "function" && !this.outline.head.isStatic && !this.unit.isHeader;
  }

  /** Whether a definition in another file may take its place. */
  get isWeak(): boolean {
    return this.outline.kind === "function" && /\b(?:__)?weak(?:__)?\b/.test(this.outline.head.returnType);
  }

  /** Whether it stands under an `#if`, other than its header's include guard. */
  get isConditional(): boolean {
    return this.outline.arms.length > 0;
  }

  /** When it is compiled, as in `defined(CONFIG_MMU) && !defined(CONFIG_HIGHPTE)`. Undefined for always. */
  get condition(): string | undefined {
    return this.isConditional ? conditionOf(this.outline.arms) : undefined;
  }

  /** A function's list of parameters as it is written, with its parentheses. */
  get parameters(): string | undefined {
    if (this.outline.kind !== "function") return undefined;
    const { head, headOffset } = this.outline;
    return this.unit.source.text.slice(headOffset + head.parametersStart, headOffset + head.parametersEnd);
  }

  /** The names that it uses, each with whether it is called. Those in a table that it calls through count. */
  get names(): ReadonlyMap<string, boolean> {
    if (this.usedNames) return this.usedNames;
    const { body } = this;
    // In a macro, `#` is an operator and starts no directive.
    const names = namesIn(this.outline.kind === "macro" ? body.replaceAll("#", " ") : body);
    for (const target of INDIRECT_CALL.test(body) ? targetsIn(body, this.unit.tables) : [])
      names.set(target, true);
    return (this.usedNames = names);
  }

  get macro(): Macro | undefined {
    return this.outline.kind === "macro" ? (this.parsedMacro ??= new Macro(this.body)) : undefined;
  }

  private get body(): string {
    const { outline } = this;
    return (
      (outline.kind === "macro" && outline.definition) ||
      this.unit.source.text.slice(outline.bodyStart, outline.end)
    );
  }
}

interface Prototype {
  readonly returnType: string;
  readonly parameters: string;
}

const CASE_LABEL = /\bcase\s+([a-z_]\w*)\s*:/g;
const PROTOTYPE = /^([\w\s*]+?)\b(\w+)\s*(\([^()]*\))\s*;$/;
const RECORD_HEAD = /^(?:typedef\s+)?(?:static\s+)?(?:const\s+)?(?:struct|union)\s+(?:__\w+\s+)?(\w*)\s*\{/m;
const LONGEST_TABLE_HEAD = 400;
const NONE: readonly Definition[] = [];
const BRACE = /[{}]/;
const DIRECTIVE_LINE = /^\s*#.*/gm;

export class Unit {
  readonly definitions: readonly Definition[];
  readonly outline: Outline;
  /** The other files whose definitions it has used. */
  readonly dependencies = new Set<Unit>();
  private byName: ReadonlyMap<string, readonly Definition[]> | undefined;
  private enumerators: ReadonlyMap<string, string> | undefined;
  private cleanDeclarations: readonly string[] | undefined;
  private caseLabels: ReadonlySet<string> | undefined;
  private prototypes: ReadonlyMap<string, Prototype> | undefined;
  private variables: string | undefined;
  private records: ReadonlyMap<string, Span> | undefined;
  private members: Map<Span, readonly Member[]> | undefined;
  private constantTables: readonly Table[] | undefined;

  constructor(readonly source: SourceFile) {
    this.outline = outline(source.text);
    this.definitions = this.outline.definitions.map((found) => new Definition(this, found));
  }

  get path(): string {
    return this.source.path;
  }

  get isHeader(): boolean {
    return this.path.endsWith(".h");
  }

  definitionsOf(name: string): readonly Definition[] {
    this.byName ??= groupBy(this.definitions, (definition) => definition.name);
    // `#define name name` only tells other headers that `name` is defined.
    return this.byName.get(name)?.filter(({ macro }) => macro?.replacement !== name) ?? NONE;
  }

  /** The definitions in whose text, comments included, the global pattern `names` matches. */
  definitionsMatching(names: RegExp): Definition[] {
    const positions = Array.from(this.source.text.matchAll(names), ({ index }) => index);
    const isInTable = (span: Span): boolean =>
      holdsOne(positions, span.start, span.end) && this.mayBeTable(span);
    const targets = this.outline.declarations.some(isInTable)
      ? this.tables.flatMap(({ entries }) => entries.filter(({ name }) => name.search(names) >= 0))
      : [];
    return this.definitions.filter(
      (one) =>
        holdsOne(positions, one.outline.bodyStart, one.outline.end) ||
        targets.some(({ name }) => one.names.has(name)),
    );
  }

  /** Code in braces that is outside every function found, and in which `names` matches. */
  strayCodeMatching(names: RegExp): Span[] {
    return this.outline.declarations.filter((span) => {
      const written = this.source.text.slice(span.start, span.end);
      return BRACE.test(written) && written.search(names) >= 0 && BRACE.test(this.codeOf(span));
    });
  }

  codeOf({ start, end }: Span): string {
    return withoutComments(this.source.text.slice(start, end)).replace(DIRECTIVE_LINE, "#");
  }

  enumerator(name: string): Macro | undefined {
    this.enumerators ??= new Map(this.declarations.flatMap(enumeratorsIn));
    const value = this.enumerators.get(name);
    return value === undefined ? undefined : new Macro(value);
  }

  /** How the file itself declares a function. */
  prototypeOf(name: string): Prototype | undefined {
    this.prototypes ??= new Map(
      this.outline.declarations.flatMap(({ start, end }) => {
        const isLikely = this.source.text[end - 2] === ")";
        const [, returnType = "", declared, parameters] =
          (isLikely && PROTOTYPE.exec(this.source.text.slice(start, end))) || [];
        return declared && parameters ? [[declared, { returnType, parameters }] as const] : [];
      }),
    );
    return this.prototypes.get(name);
  }

  /** A name after `case` is a constant, however it is spelt. */
  isCaseLabel(name: string): boolean {
    this.caseLabels ??= new Set(Array.from(this.source.text.matchAll(CASE_LABEL), ([, label = ""]) => label));
    return this.caseLabels.has(name);
  }

  globalType(name: string): CType | undefined {
    // Of `struct s { int member; } variable = { 1 };` this keeps `struct s variable = ;`.
    this.variables ??= this.declarations
      .map((code) => code.replace(/\{[^]*\}|#/g, " "))
      .filter((code) => !/\btypedef\b|^\s*(?:struct|union|enum)\s+\w+\s*;/.test(code))
      .join("");
    return this.variables.includes(name) ? declaredType(this.variables, name) : undefined;
  }

  /** The members of the structure or union that has this tag, or this name by a `typedef`. */
  membersOf(record: string): readonly Member[] | undefined {
    this.records ??= new Map(
      this.outline.declarations.flatMap((span) => {
        const written = this.source.text.slice(span.start, span.end);
        const [head, tag] = (written.includes("{") && RECORD_HEAD.exec(written)) || [];
        const alias = head?.startsWith("typedef")
          ? /(\w+)\s*;$/.exec(written.slice(written.lastIndexOf("}")))?.[1]
          : undefined;
        return [tag, alias].flatMap((name) => (name ? [[name, span] as const] : []));
      }),
    );
    const span = this.records.get(record);
    return (
      span &&
      memo((this.members ??= new Map<Span, readonly Member[]>()), span, () => membersOf(this.codeOf(span)))
    );
  }

  get tables(): readonly Table[] {
    return (this.constantTables ??= this.outline.declarations.flatMap(
      (span) => (this.mayBeTable(span) && tableIn(this.codeOf(span))) || [],
    ));
  }

  private mayBeTable({ start, end }: Span): boolean {
    return /^[^{]*\bconst\b[^{]*=\s*\{/.test(
      this.source.text.slice(start, Math.min(end, start + LONGEST_TABLE_HEAD)),
    );
  }

  private get declarations(): readonly string[] {
    return (this.cleanDeclarations ??= this.outline.declarations.map((span) => this.codeOf(span)));
  }
}

function holdsOne(sorted: readonly number[], start: number, end: number): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? 0) < start) low = middle + 1;
    else high = middle;
  }
  return (sorted[low] ?? end) < end;
}
