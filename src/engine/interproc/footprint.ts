/** The cells of a caller that a callee has to be told of. It reads all others as unknowns, which the caller fills in. */
import { LIMITS } from "../limits.js";
import type { Mapping } from "../state/mapping.js";
import { segmentsOf } from "../state/segments.js";
import type { Cell, State } from "../state/state.js";
import { LENGTH, NULL, ZERO } from "../symbolic/make.js";
import { possibleBases } from "../symbolic/operators.js";
import { type Term, operandsIf, parentOf, traitsOf } from "../symbolic/term.js";
import type { Risks } from "./risks.js";

export class Footprint {
  /** The pointers by which something that matters can be reached. */
  private readonly holders = new Set<Term>();

  constructor(
    private readonly state: State,
    private readonly risks?: Pick<Risks, "mappings" | "callsBack">,
  ) {
    for (let before = -1; before < this.holders.size;) {
      before = this.holders.size;
      for (const { place, value } of state.cells) {
        if (!this.matters(value)) continue;
        for (let step = parentOf(place); step; step = parentOf(step)) this.holders.add(step);
      }
    }
  }

  get cells(): Cell[] {
    const bounds = segmentsOf(this.state).map(({ segment }) => segment.to);
    const isShape = ({ place: { index }, value }: Cell): boolean =>
      index === LENGTH || (index.kind === "number" && (value === NULL || value === ZERO));
    return this.state.cells.filter(
      (cell) =>
        this.matters(cell.value) ||
        (isShape(cell) && this.holders.has(cell.place.base)) ||
        bounds.includes(cell.value),
    );
  }

  /** Whether `value` is an address or a function, which the callee holds as more than an unknown. */
  isStructured(value: Term): boolean {
    if (value.kind === "closure") return this.risks?.callsBack ?? true;
    if (operandsIf(value, "promise")) return true;
    return possibleBases(value).some((base) => this.includes(this.state.mappingAt(base)));
  }

  includes(mapping: Mapping | undefined): boolean {
    return !!mapping && (this.risks?.mappings.some(({ base }) => base === mapping.base) ?? true);
  }

  get hasAddresses(): boolean {
    return this.state.mappings.some((mapping) => mapping.owner !== "frame" && this.includes(mapping));
  }

  /** Whether a constant could pick out an element or an entry that matters. */
  mayBeIndex(constant: Term): boolean {
    const isSmall = constant.kind === "number" && Math.abs(constant.value) <= LIMITS.unrolling.rounds;
    const mayPick = (index: Term): boolean =>
      isSmall ? index.kind === "number" && index !== ZERO : index === constant;
    return this.state.cells.some(({ place, value }) => mayPick(place.index) && this.matters(value));
  }

  private matters(value: Term): boolean {
    if (value.kind === "number" || value.kind === "null") return false;
    const { methods, highmem } = traitsOf(value);
    if (methods || highmem || this.holders.has(value) || this.isStructured(value)) return true;
    return this.state.mappings.some(
      (mapping) => mapping.page === value && !mapping.release && this.includes(mapping),
    );
  }
}
