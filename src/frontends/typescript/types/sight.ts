/**
 * The files in which a module's types and the implementations of its interfaces are looked for: itself and its imports.
 *
 * A type checker costs more than all the rest of the analysis. So the text of these files is searched first, and the
 * checker is asked only what may have an interesting answer.
 */
import { InputError, type SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import type { Module } from "../program/module.js";

/** The nearest count. Types from further away are unknown. */
const MOST_FILES = 256;

const FEATURES = {
  iterables: /\b(?:Readonly)?Map\b|Itera(?:ble|tor)|Generator|Symbol\.iterator|\byield\b/,
  tuples: /(?::|\btype\s[^=;]{1,80}=)\s*(?:readonly\s+)?\[\s*(?:\w+\s*:\s*)?[A-Z]/,
  /** Optional members, defaults in patterns, `in` tests and the utility type. */
  absentKeys: /\w\?\s*[:(]|[{,]\s*(?:\w+\s*:\s*)?\w+\s*=[^=>]|["']\s+in\b|\bPartial</,
  disposableStacks: /DisposableStack/,
};

/** A word that follows no dot may declare a member, and so may an assignment or a well-known symbol. */
const DECLARED_NAME = /(?<![\w$.#])[\w$#]+|(?<=\.)[\w$#]+(?=\s*=[^=])|(?<=\[Symbol\.)\w+/g;
const ACCESSOR_NAME = /(?<=\b[gs]et\s+)[\w$#]+(?=\s*\()/g;

/** What the text of one file may declare. It can err only towards a needless question. */
class Vocabulary {
  private readonly features = new Map<keyof typeof FEATURES, boolean>();
  private readonly words = new Map<RegExp, ReadonlySet<string>>();

  constructor(private readonly text: string) {}

  uses(feature: keyof typeof FEATURES): boolean {
    return memo(this.features, feature, () => FEATURES[feature].test(this.text));
  }

  has(pattern: RegExp, word: string): boolean {
    return memo(this.words, pattern, () => new Set(this.text.match(pattern))).has(word);
  }
}

const vocabularies = new WeakMap<SourceFile, Vocabulary>();

export class Sight {
  /** Nearest first. */
  readonly files: readonly SourceFile[];
  private readonly vocabularies: readonly Vocabulary[];
  private readonly answers = new Map<string, boolean>();

  constructor(private readonly module: Module) {
    const { source, program } = module;
    const paths = [...program.graph.dependenciesOf(source, MOST_FILES)].slice(0, MOST_FILES);
    this.files = [source, ...paths.flatMap((path) => program.graph.read(path) ?? [])];
    this.vocabularies = this.files.map((file) => memo(vocabularies, file, () => new Vocabulary(file.text)));
  }

  /** Parses them all. */
  get modules(): Module[] {
    return this.files
      .map((file) => this.module.program.moduleOf(file))
      .filter((module): module is Module => !(module instanceof InputError));
  }

  uses(feature: keyof typeof FEATURES): boolean {
    return this.inSome(`uses ${feature}`, (vocabulary) => vocabulary.uses(feature));
  }

  mayDeclare(member: string): boolean {
    // `[dispose]` stands for `Symbol.dispose` and `Symbol.asyncDispose`.
    const symbol = /^\[(.)(.*)\]$/.exec(member);
    const words = symbol ? [member.slice(1, -1), `async${symbol[1]?.toUpperCase()}${symbol[2]}`] : [member];
    return this.inSome(member, (vocabulary) => words.some((word) => vocabulary.has(DECLARED_NAME, word)));
  }

  mayDeclareAccessor(member: string): boolean {
    return this.inSome(`accessor ${member}`, (vocabulary) => vocabulary.has(ACCESSOR_NAME, member));
  }

  private inSome(question: string, holds: (vocabulary: Vocabulary) => boolean): boolean {
    return memo(this.answers, question, () => this.vocabularies.some(holds));
  }
}
