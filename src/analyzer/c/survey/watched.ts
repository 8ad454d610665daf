/** The parts of a program, made to note what they are asked, and to take in what an earlier run has found. */
import { Linker } from "../../../frontends/c/program/linker.js";
import { Program } from "../../../frontends/c/program/program.js";
import { Sources } from "../../../frontends/c/program/sources.js";
import type { Definition, Unit } from "../../../frontends/c/program/unit.js";
import type { Member } from "../../../frontends/c/lower/records.js";
import type { CallIndex } from "../../../frontends/c/search/call-index.js";
import type { SourceFile } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";

export class WatchedSources extends Sources {
  readonly texts = new Map<string, SourceFile>();
  readonly outlined = new Map<string, Unit>();
  /** For each file, the names that were looked up from it, with the definitions that were found. */
  readonly questions = new Map<Unit, Map<string, readonly Definition[]>>();
  private onOutline: ((unit: Unit) => void) | undefined;

  override read(path: string): SourceFile | undefined {
    const source = super.read(path);
    if (source) this.texts.set(path, source);
    return source;
  }

  override unit(path: string): Unit | undefined {
    const unit = super.unit(path);
    if (unit && !this.outlined.has(path)) {
      this.outlined.set(path, unit);
      this.onOutline?.(unit);
    }
    return unit;
  }

  /** Calls `visit`, in place of any earlier one, for each file that has been outlined or will be. */
  forEveryUnit(visit: (unit: Unit) => void): void {
    this.onOutline = visit;
    for (const unit of this.outlined.values()) visit(unit);
  }

  note(user: Unit, name: string, answer?: readonly Definition[]): void {
    const asked = memo(this.questions, user, () => new Map<string, readonly Definition[]>());
    if (answer || !asked.has(name)) asked.set(name, answer ?? []);
  }
}

export class WatchedLinker extends Linker {
  constructor(
    private readonly log: WatchedSources,
    index: CallIndex,
  ) {
    super(log, index);
  }

  /** Some file, which need not have been opened, has a definition of `name` that reaches the API. */
  expectReaching(name: string): void {
    this.reachingNames.add(name);
  }

  override mayReachApi(name: string, user: Unit): boolean {
    this.log.note(user, name);
    return super.mayReachApi(name, user);
  }

  override resolveReaching(name: string, user: Unit): Definition | undefined {
    this.log.note(user, name);
    return super.resolveReaching(name, user);
  }

  override resolveAll(name: string, user: Unit): readonly Definition[] {
    const answer = super.resolveAll(name, user);
    this.log.note(user, name, answer);
    return answer;
  }

  override membersOf(record: string, user: Unit): readonly Member[] | undefined {
    this.log.note(user, record);
    return super.membersOf(record, user);
  }
}

export class ResumedProgram extends Program {
  /** For a definition that nothing has seen yet, so that there are no callers to analyse again. */
  assumeWrapper(wrapper: Definition): void {
    this.wrappers.add(wrapper);
  }
}
