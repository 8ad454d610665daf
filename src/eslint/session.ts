/** One analysis a file, whatever the number of rules. */
import { resolve } from "node:path";
import { type TextOutcome, checkText } from "../analyzer/check-text.js";
import type { ConfiguredRule } from "../analyzer/settings/rule-settings.js";
import { parseLayer } from "../analyzer/settings/settings.js";
import { expectKeys, expectRecord } from "../analyzer/settings/validate.js";
import { memo } from "../util/maps.js";

interface FileContext {
  readonly cwd: string;
  readonly filename: string;
  readonly sourceCode: { readonly text: string };
  readonly settings: Readonly<Record<string, unknown>>;
}

/**
 * ESLint creates every enabled rule before it calls any listener. So rules join while they are
 * created, and the first to ask for the outcome runs the analysis with the options of all.
 */
export class Session {
  static readonly #gathering = new WeakMap<object, Session>();

  readonly #rules: ConfiguredRule[] = [];
  #outcome: TextOutcome | undefined;

  private constructor(private readonly context: FileContext) {}

  static join(context: FileContext, rule: ConfiguredRule): Session {
    const session = memo(Session.#gathering, context.sourceCode, () => new Session(context));
    session.#rules.push(rule);
    return session;
  }

  /** One rule speaks for all about code that was not analysed. */
  isSpokesman(rule: ConfiguredRule): boolean {
    return this.#rules[0] === rule;
  }

  get outcome(): TextOutcome {
    return (this.#outcome ??= this.#analyse());
  }

  #analyse(): TextOutcome {
    const { cwd, filename, sourceCode, settings } = this.context;
    // The same parsed text may be linted again, with other options or after a helper has changed.
    Session.#gathering.delete(sourceCode);
    const shared = expectRecord("settings.kmap", settings.kmap ?? {});
    expectKeys("key of settings.kmap", shared, ["behavesLike", "tsconfig"]);
    const { behavesLike, tsconfig } = parseLayer(shared, cwd);
    const path = resolve(cwd, filename);
    return checkText({ path, text: sourceCode.text, rules: this.#rules, behavesLike, tsconfig });
  }
}
