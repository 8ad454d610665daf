/** Finds the uses of names whose definition in sight may not be the one that a build takes. */
import { isContextFree } from "../../../api/context-free.js";
import { type Site, textOf } from "../../../ir/source.js";
import { isIntrinsic } from "../lower/intrinsics.js";
import { isExhaustive } from "../syntax/arms.js";
import { preludeMacro } from "../syntax/prelude.js";
import { namesIn, tokenise } from "../syntax/tokens.js";
import type { FileScope } from "./file-scope.js";
import type { Program } from "./program.js";
import type { Definition } from "./unit.js";
import { primitive } from "./vocabulary.js";

/** Tests that every build of C code for the kernel passes. */
const ALWAYS_TRUE = /^(?:!defined\(__ASSEMBL(?:Y|ER)__\)|defined\(__KERNEL__\))$/;

/** The arms that `definition` stands under and that `user` can be compiled without. */
function armsBeyond(definition: Definition, user: Definition): Definition["outline"]["arms"] {
  return definition.outline.arms.filter(
    ({ conditional, index }) =>
      !(index === 0 && ALWAYS_TRUE.test(conditional.tests[0] ?? "")) &&
      !user.outline.arms.some((arm) => arm.conditional === conditional && arm.index === index),
  );
}

export class StandIns {
  constructor(
    private readonly user: Definition,
    private readonly scope: FileScope,
    private readonly program: Program,
  ) {}

  /** `extent` is a part of the user's text. */
  within(extent: Site): Site[] {
    const { user } = this;
    if (user.macro) return this.usesOne(user, new Set()) ? [extent] : [];
    const text = textOf(extent);
    const names = [...namesIn(text)].filter(([name, isCalled]) => this.isOne(name, isCalled, new Set()));
    return tokenise(text)
      .filter((token) => names.some(([name]) => name === token.text))
      .map(({ text: name, start }) => ({
        file: extent.file,
        start: extent.start + start,
        end: extent.start + start + name.length,
      }));
  }

  private usesOne({ names, macro }: Definition, seen: Set<string>): boolean {
    // A macro that is only another name is called in its place.
    const isAlias = !macro?.parameters && names.size === 1;
    return [...names].some(
      ([name, isCalled]) => !macro?.parameters?.includes(name) && this.isOne(name, isCalled || isAlias, seen),
    );
  }

  private isOne(name: string, isCalled: boolean, seen: Set<string>): boolean {
    const isKnown = primitive(name) ?? preludeMacro(name) ?? (isIntrinsic(name) || isContextFree(name, "c"));
    if (isKnown || seen.has(name) || name === this.user.name) return false;
    // Only a macro that is expanded can run code where no call is written.
    const isExpanded = this.scope.macro(name, isCalled ? "call" : "name") !== undefined;
    if (!isCalled && !isExpanded) return false;
    seen.add(name);

    const { program, user } = this;
    const all = program.linker.resolveAll(name, user.unit);
    const runsCode = ({ names, macro }: Definition): boolean =>
      /^(?:do\b|$)/.test(macro?.replacement ?? "") || [...names.values()].includes(true);
    if (all.length === 0 || (!isCalled && !all.some(runsCode))) return false;
    const followed = isExpanded ? 1 : program.definitionsOf(name, user.unit).length;
    if (followed < all.length || !this.coverEveryBuild(all)) return true;
    return isExpanded && all.some((definition) => this.usesOne(definition, seen));
  }

  /** An architecture may have a definition in assembly, so those of the others prove nothing. */
  private coverEveryBuild(definitions: readonly Definition[]): boolean {
    const { user } = this;
    const { layout } = this.program.sources;
    return (
      !definitions.some(({ isWeak, unit }) => isWeak || layout.isOptional(unit.path, user.unit.path)) &&
      isExhaustive(definitions.map((definition) => armsBeyond(definition, user)))
    );
  }
}
