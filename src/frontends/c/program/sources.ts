import { InputError, type SourceFile, type SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { type KnownFiles, Layout } from "./layout.js";
import { Unit } from "./unit.js";

/** Reads and outlines each file at most once, and remembers which ones could not be read. */
export class Sources {
  readonly layout: Layout;
  readonly errors = new Map<string, InputError>();
  private readonly units = new Map<string, Unit | undefined>();

  constructor(
    private readonly host: SourceHost,
    known: KnownFiles,
  ) {
    this.layout = new Layout(known, (path) => this.read(path));
  }

  read(path: string): SourceFile | undefined {
    if (this.errors.has(path)) return undefined;
    try {
      const source = this.host.read(path);
      if (!source) this.errors.set(path, new InputError(path, "no such file"));
      return source;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.errors.set(path, error);
      return undefined;
    }
  }

  unit(path: string): Unit | undefined {
    return memo(this.units, path, () => {
      const source = this.read(path);
      return source && new Unit(source);
    });
  }

  unitsOf(paths: Iterable<string>): Unit[] {
    return Array.from(paths).flatMap((path) => this.unit(path) ?? []);
  }
}
