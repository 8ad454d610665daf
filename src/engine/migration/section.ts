/** The code that may run between a map call and its unmaps, whatever the path. */
import type { Block, BlockId, Call, Instruction, IrFunction, Terminator } from "../../ir/ir.js";
import { successorsOf } from "../../ir/operands.js";
import { append } from "../../util/maps.js";

export type Step = Instruction | Terminator;
/** Stretches of steps, each of which runs from its start to its end. */
export type Section = readonly (readonly Step[])[];

export interface Span {
  readonly section: Section;
  /** What follows the section on ways out that pass no unmap, and so runs only if nothing was mapped. */
  readonly bypasses: Section;
}

interface Stretch {
  readonly steps: readonly Step[];
  readonly next: readonly BlockId[];
  readonly unmaps: boolean;
  readonly leaves: boolean;
}

export function wholeOf({ blocks }: IrFunction): Section {
  return blocks.map(({ instructions, terminator }) => [...instructions, terminator]);
}

/** An unmap in `ends` closes the section, and is left out of it. With `goesOn`, it is only passed. */
function stretchOf(block: Block, from: number, ends: ReadonlySet<Step>, goesOn: boolean): Stretch {
  const steps: Step[] = [];
  let unmaps = false;
  for (let at = from; at <= block.instructions.length; at++) {
    const step = block.instructions[at] ?? block.terminator;
    unmaps ||= ends.has(step);
    if (unmaps && !goesOn) {
      const mayThrow = steps.some(({ kind }) => kind === "call" || kind === "await");
      const next = mayThrow && block.handler !== undefined ? [block.handler] : [];
      return { steps, next, unmaps, leaves: false };
    }
    if (!ends.has(step)) steps.push(step);
  }
  const { kind } = block.terminator;
  return { steps, next: successorsOf(block), unmaps, leaves: kind !== "jump" && kind !== "branch" };
}

export class Sections {
  private readonly places = new Map<Step, { block: Block; at: number }>();

  constructor(private readonly fn: IrFunction) {
    for (const block of fn.blocks)
      block.instructions.forEach((step, at) => this.places.set(step, { block, at }));
  }

  between(maps: readonly Call[], unmaps: readonly Call[]): Span {
    const span = this.explore(maps, unmaps, false);
    // With two of these mappings live at once, an unmap may end the other one.
    const isNested = span.section.some((steps) =>
      steps.some((step) => step.kind === "call" && maps.includes(step)),
    );
    return isNested ? this.explore(maps, unmaps, true) : span;
  }

  private explore(maps: readonly Call[], unmaps: readonly Call[], goesOn: boolean): Span {
    const ends = new Set<Step>(unmaps);
    const stretches = maps.flatMap((map) => {
      const place = this.places.get(map);
      return place ? stretchOf(place.block, place.at + 1, ends, goesOn) : [];
    });
    const entered = new Map<BlockId, Stretch>();
    const before = new Map<Stretch, Stretch[]>();
    for (const stretch of stretches) {
      for (const id of stretch.next) {
        const block = this.fn.blocks[id];
        if (!block) continue;
        const next = entered.get(id) ?? stretchOf(block, 0, ends, goesOn);
        if (!entered.has(id)) stretches.push(next);
        entered.set(id, next);
        append(before, next, stretch);
      }
    }
    const leadingTo = (goals: readonly Stretch[]): Set<Stretch> => {
      const found = new Set(goals);
      for (const stretch of found) for (const earlier of before.get(stretch) ?? []) found.add(earlier);
      return found;
    };
    // A way out that passes no unmap, as around `if (addr) kunmap(page)`, is not taken while the page is mapped.
    const leaving = leadingTo(stretches.filter(({ leaves }) => leaves));
    const held = leadingTo(stretches.filter((one) => one.unmaps || !leaving.has(one)));
    const those = (areHeld: boolean): Section =>
      stretches.filter((one) => (ends.size === 0 || held.has(one)) === areHeld).map(({ steps }) => steps);
    return { section: those(true), bypasses: those(false) };
  }
}
