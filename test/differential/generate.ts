/**
 * Random programs, built from the idioms of real code with an occasional slip. Whether a program is
 * right is not known here: the runtime says so.
 */
import fc from "fast-check";
import {
  type Condition,
  FLAGS,
  type Jump,
  type Kind,
  type Program,
  STORAGES,
  type Statement,
} from "./program.js";

const MAX_DEPTH = 4;
const SLIPS_IN_100 = 6;

interface Scope {
  depth: number;
  /** What has to run before a jump out of the function, and before one out of the loop. */
  cleanup: Statement[];
  loopCleanup?: Statement[];
  slots: number[];
  isAtomic: boolean;
  isCallback: boolean;
}

class Generator {
  slots = 0;
  notes = 0;

  constructor(
    private readonly choices: Iterator<number>,
    private readonly language: "typescript" | "c",
    private readonly isHard: boolean,
  ) {}

  /** Once the choices run out they are all 0, the simplest, so that failures shrink well. */
  private below(limit: number): number {
    return (this.choices.next().value ?? 0) % limit;
  }

  private pick<T>(options: readonly T[]): T {
    return options[this.below(options.length)]!;
  }

  private slips(): boolean {
    return this.below(100) >= 100 - SLIPS_IN_100;
  }

  private condition(depth = 0): Condition {
    const choice = this.below(depth > 1 ? 4 : 8);
    if (choice < 4) return { op: "flag", flag: this.below(FLAGS) };
    if (choice < 6) return { op: "not", of: this.condition(depth + 1) };
    return {
      op: this.pick(["and", "or"]),
      left: this.condition(depth + 1),
      right: this.condition(depth + 1),
    };
  }

  block(scope: Scope): Statement[] {
    const inner = { ...scope, depth: scope.depth + 1 };
    const length = scope.depth === 0 ? 1 + this.below(3) : this.below(3);
    return Array.from({ length }, () => this.statement(inner)).flat();
  }

  private statement(scope: Scope): Statement[] {
    const simple = [this.use, this.use, this.jump, this.wait, this.check];
    const nested = [
      this.section,
      this.section,
      this.section,
      this.pair,
      this.branch,
      this.loop,
      this.attempt,
      ...(this.isHard ? [this.batch, this.walk] : []),
    ];
    if (scope.depth === 1) return this.pick(nested).call(this, scope);
    return this.pick(scope.depth >= MAX_DEPTH ? simple : [...simple, ...nested]).call(this, scope);
  }

  private use(scope: Scope): Statement[] {
    if (scope.slots.length === 0) return [];
    const slot = this.pick(scope.slots);
    return [this.slips() ? { op: "publish", slot } : { op: "use", slot, viaHelper: this.below(3) === 2 }];
  }

  private jump(scope: Scope): Statement[] {
    const jump = this.pick<Jump>(
      scope.loopCleanup ? ["return", "throw", "break", "continue"] : ["return", "throw"],
    );
    const cleanup = jump === "break" || jump === "continue" ? scope.loopCleanup! : scope.cleanup;
    return [when(this.condition(), [...(this.slips() ? [] : cleanup), { op: "jump", jump }])];
  }

  private check(scope: Scope): Statement[] {
    return scope.cleanup.length === 0 || this.slips() ? [{ op: "check", flag: this.below(FLAGS) }] : [];
  }

  private wait(scope: Scope): Statement[] {
    if (scope.isCallback || (scope.isAtomic && !this.slips())) return [];
    const mayLeave = this.language === "typescript" && (scope.slots.length === 0 || this.slips());
    return [{ op: mayLeave ? "io" : "sleep", viaHelper: this.below(2) === 1 }];
  }

  private branch(scope: Scope): Statement[] {
    return [{ op: "if", condition: this.condition(), then: this.block(scope), otherwise: this.block(scope) }];
  }

  private loop(scope: Scope): Statement[] {
    return [{ op: "loop", body: this.block({ ...scope, loopCleanup: [] }) }];
  }

  private attempt(scope: Scope): Statement[] {
    return [{ op: "catch", body: this.block(scope), handler: this.block(scope) }];
  }

  private open(scope: Scope): { slot: number; map: Statement; unmap: Statement; inside: Scope } {
    const slot = this.slots++;
    const maySleep = !scope.isCallback && (!scope.isAtomic || this.slips());
    const kind = this.pick<Kind>(maySleep ? ["local", "local", "atomic", "kmap"] : ["local", "atomic"]);
    const unmapKind = this.slips() ? this.pick<Kind>(["local", "atomic", "kmap"]) : kind;
    return {
      slot,
      map: { op: "map", slot, kind, viaHelper: this.below(4) === 3 },
      unmap: { op: "unmap", slot, kind: unmapKind, viaHelper: this.below(4) === 3 },
      inside: { ...scope, slots: [...scope.slots, slot], isAtomic: scope.isAtomic || kind === "atomic" },
    };
  }

  /** A block whose jumps run `close` themselves. */
  private guardedBy(scope: Scope, close: Statement[]): Statement[] {
    const loopCleanup = scope.loopCleanup && [...close, ...scope.loopCleanup];
    return this.block({ ...scope, cleanup: [...close, ...scope.cleanup], loopCleanup });
  }

  private pair(scope: Scope): Statement[] {
    const outer = this.open(scope);
    const inner = this.open(outer.inside);
    const close = this.slips() ? [outer.unmap, inner.unmap] : [inner.unmap, outer.unmap];
    return [outer.map, inner.map, ...this.guardedBy(inner.inside, [inner.unmap, outer.unmap]), ...close];
  }

  private batch(scope: Scope): Statement[] {
    const { slot, map, inside } = this.open(scope);
    const array = { slot, kind: map.op === "map" ? map.kind : "local", isSparse: this.below(3) === 2 };
    const loop =
      this.slips() || this.slips()
        ? this.pick(["up", "short"] as const)
        : this.pick(["down", "decrement"] as const);
    const drain: Statement = { op: "drain", ...array, loop };
    return [
      { op: "fill", ...array },
      ...this.guardedBy({ ...inside, slots: scope.slots }, [drain]),
      ...(this.slips() ? [] : [drain]),
    ];
  }

  private walk(scope: Scope): Statement[] {
    const slot = this.slots++;
    const stop: Statement = { op: "stop", slot };
    const body = this.block({ ...scope, cleanup: [stop, ...scope.cleanup], loopCleanup: [] });
    return [{ op: "loop", body: [{ op: "step", slot }, ...body] }, ...(this.slips() ? [] : [stop])];
  }

  shape(): Pick<Program, "storage" | "wrappers" | "padding"> {
    if (!this.isHard) return { storage: "variable", wrappers: 0, padding: 0 };
    return {
      storage: this.pick(STORAGES),
      wrappers: this.pick([0, 1, 3, 8]),
      padding: this.pick([0, 0, 5, 40]),
    };
  }

  private section(scope: Scope): Statement[] {
    const { slot, map, unmap, inside } = this.open(scope);
    const clear: Statement = { op: "clear", slot };
    const ifMapped = when({ op: "mapped", slot }, this.slips() ? [unmap] : [unmap, clear]);
    const unwinding = { ...inside, cleanup: [], loopCleanup: scope.loopCleanup };
    const ending = (close: Statement[]): Statement[] => {
      if (!this.slips()) return close;
      return this.pick([[], [...close, ...close], [...close, { op: "use", slot, viaHelper: false }]]);
    };

    switch (this.below(8)) {
      case 0:
        return [map, ...this.guardedBy(inside, [unmap]), ...ending([unmap])];
      case 1: {
        const condition = this.condition();
        const close = [when(this.slips() ? this.condition() : condition, [unmap])];
        return [clear, when(condition, [map]), ...this.guardedBy(inside, close), ...ending(close)];
      }
      case 2: {
        const [note, value] = [this.notes++, this.condition()];
        const close = [when({ op: "note", note }, [unmap])];
        const start: Statement[] = [clear, { op: "note", note, value }, when(value, [map])];
        return [...start, ...this.guardedBy(inside, close), ...ending(close)];
      }
      case 3:
        return [
          clear,
          when(this.condition(), [map]),
          ...this.guardedBy(inside, [ifMapped]),
          ...ending([ifMapped]),
        ];
      case 4: {
        const cleanup = [ifMapped, ...scope.cleanup];
        const body = [...ending([ifMapped]), map, ...this.block({ ...inside, cleanup, loopCleanup: [] })];
        return [clear, { op: "loop", body }, ifMapped];
      }
      case 5:
        return [map, { op: "finally", body: this.block(unwinding), handler: ending([unmap]) }];
      case 6:
        return [{ op: "using", slot, body: this.block(unwinding) }, ...(this.slips() ? ending([]) : [])];
      default: {
        const isCallback = this.language === "typescript";
        const body = this.block({ ...unwinding, loopCleanup: undefined, isCallback });
        return [{ op: isCallback ? "withPage" : "using", slot, body }];
      }
    }
  }
}

function when(condition: Condition, then: Statement[]): Statement {
  return { op: "if", condition, then, otherwise: [] };
}

/** Hard programs have arrays, cursors, deep wrappers and addresses in memory. */
export function programs(language: "typescript" | "c", isHard = false): fc.Arbitrary<Program> {
  const choice = fc.noBias(fc.nat({ max: 2 ** 20 }));
  return fc.noBias(fc.array(choice, { minLength: 10, maxLength: 300, size: "max" })).map((choices) => {
    const generator = new Generator(choices.values(), language, isHard);
    const shape = generator.shape();
    const body = generator.block({ depth: 0, cleanup: [], slots: [], isAtomic: false, isCallback: false });
    return { slots: generator.slots, notes: generator.notes, body, ...shape };
  });
}
