/**
 * The files in which a module's types and the implementations of its interfaces are looked for: itself and its imports.
 *
 * A type checker costs more than all the rest of the analysis. So the text of these files is searched first, and the
 * checker is asked only what may have an interesting answer.
 */
import { InputError } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { ACCESSOR_NAME, DECLARED_NAME, type Feature, type Vocabulary } from "../modules/vocabulary.js";
import type { Module } from "../program/module.js";

/** The nearest count. Types from further away are unknown. */
const MOST_FILES = 256;

export class Sight {
  /** Nearest first. */
  private readonly paths: readonly string[];
  private readonly vocabularies: readonly Vocabulary[];
  private readonly answers = new Map<string, boolean>();

  constructor(private readonly module: Module) {
    const { source, program } = module;
    this.paths = [source.path, ...program.graph.dependenciesOf(source, MOST_FILES)].slice(0, MOST_FILES);
    this.vocabularies = this.paths.flatMap((path) => program.graph.vocabularyAt(path) ?? []);
  }

  /** Parses them all. */
  get modules(): Module[] {
    const { program } = this.module;
    return this.paths
      .flatMap((path) => program.graph.read(path) ?? [])
      .map((file) => program.moduleOf(file))
      .filter((module): module is Module => !(module instanceof InputError));
  }

  uses(feature: Feature): boolean {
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
