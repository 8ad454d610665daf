import type { SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";

const FEATURES = {
  iterables: /\b(?:Readonly)?Map\b|Itera(?:ble|tor)|Generator|Symbol\.iterator|\byield\b/,
  tuples: /(?::|\btype\s[^=;]{1,80}=)\s*(?:readonly\s+)?\[\s*(?:\w+\s*:\s*)?[A-Z]/,
  /** Optional members, defaults in patterns, `in` tests and the utility type. */
  absentKeys: /\w\?\s*[:(]|[{,]\s*(?:\w+\s*:\s*)?\w+\s*=[^=>]|["']\s+in\b|\bPartial</,
  disposableStacks: /DisposableStack/,
};

export type Feature = keyof typeof FEATURES;

/** A word that follows no dot may declare a member, and so may an assignment or a well-known symbol. */
export const DECLARED_NAME = /(?<![\w$.#])[\w$#]+|(?<=\.)[\w$#]+(?=\s*=[^=])|(?<=\[Symbol\.)\w+/g;
export const ACCESSOR_NAME = /(?<=\b[gs]et\s+)[\w$#]+(?=\s*\()/g;

/** What the text of one file may declare. It can err only towards a needless question. */
export class Vocabulary {
  private readonly features = new Map<Feature, boolean>();
  private readonly words = new Map<RegExp, ReadonlySet<string>>();

  constructor(private readonly text: string) {}

  uses(feature: Feature): boolean {
    return memo(this.features, feature, () => FEATURES[feature].test(this.text));
  }

  has(pattern: RegExp, word: string): boolean {
    return memo(this.words, pattern, () => new Set(this.text.match(pattern))).has(word);
  }
}

const vocabularies = new WeakMap<SourceFile, Vocabulary>();

export function vocabularyOf(file: SourceFile): Vocabulary {
  return memo(vocabularies, file, () => new Vocabulary(file.text));
}
