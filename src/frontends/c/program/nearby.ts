/** A file and its own headers, which give it its macros, variables and types. */
import { memo } from "../../../util/maps.js";
import type { Sources } from "./sources.js";
import type { Definition, Unit } from "./unit.js";

/** Larger headers are generated lists of registers. Their functions and macros are still found by the linker. */
const LARGEST_HEADER_FOR_NAMES = 200_000;

export class Nearby {
  readonly units: readonly Unit[];
  private readonly definitions = new Map<string, readonly Definition[]>();

  constructor(unit: Unit, sources: Sources) {
    const headers = sources.layout
      .ownHeadersOf(unit.path)
      .filter((path) => (sources.read(path)?.text.length ?? 0) <= LARGEST_HEADER_FOR_NAMES);
    this.units = [unit, ...sources.unitsOf(headers)];
  }

  first<Value>(find: (unit: Unit) => Value | undefined): Value | undefined {
    for (const unit of this.units) {
      const found = find(unit);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  definitionsOf(name: string): readonly Definition[] {
    return memo(
      this.definitions,
      name,
      () => this.units.find((unit) => unit.definitionsOf(name).length > 0)?.definitionsOf(name) ?? [],
    );
  }
}
