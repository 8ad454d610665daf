/** The names that have a meaning before any file is read. */
import { changesMappings, type ApiFunction } from "../../../api/effects.js";
import {
  API_INTERNALS,
  GENERATED_FAMILIES,
  KERNEL_PRIMITIVES,
  KERNEL_WRAPPERS,
  MODEL_STEPS,
  MODELLED_WRAPPERS,
} from "../../../api/kernel.js";
import { KMAP_API } from "../../../api/table.js";

function mapsOrUnmaps(known: ApiFunction | undefined): boolean {
  return known !== undefined && changesMappings(known.effect);
}

function namesWhere(
  table: ReadonlyMap<string, ApiFunction>,
  test: (known: ApiFunction) => boolean,
): string[] {
  return [...table].filter(([, known]) => test(known)).map(([name]) => name);
}

/** A function that keeps its meaning whatever the tree defines. */
export function primitive(written: string): ApiFunction | undefined {
  // Since Linux 6.10 each allocator is a macro around a twin that is not profiled.
  const name = written.endsWith("_noprof") ? written.slice(0, -"_noprof".length) : written;
  return KMAP_API.get(name) ?? KERNEL_PRIMITIVES.get(name) ?? MODEL_STEPS.get(name);
}

/** What a function without any definition does, if its name is of a family that macros generate. */
export function generated(name: string): ApiFunction | undefined {
  const effect = GENERATED_FAMILIES.find(([names]) => names.test(name))?.[1];
  return effect && { kind: "api", name, effect };
}

/** Whether a definition of this name is a part of the API, and so no user of it. */
export function implementsApi(name: string): boolean {
  return mapsOrUnmaps(primitive(name)) || API_INTERNALS.has(name);
}

export const PAGE_ADDRESS_CALLS = namesWhere(KMAP_API, ({ effect }) => effect.kind === "page-address");

export const PAGE_ALLOCATORS = namesWhere(
  new Map([...KMAP_API, ...KERNEL_PRIMITIVES]),
  ({ effect }) => effect.kind === "allocate" && effect.givesPage,
);

export class Vocabulary {
  /** What a function does if its definition is out of reach. */
  readonly standIns = new Map(KERNEL_WRAPPERS);
  /** A function that calls one of these is analysed. `vfree` is not among them: it mostly frees no mapping. */
  readonly mappingCalls: ReadonlySet<string>;

  constructor(behavesLike: Readonly<Record<string, string>>) {
    for (const [name, model] of Object.entries(behavesLike)) {
      const known = primitive(model) ?? KERNEL_WRAPPERS.get(model);
      if (known) this.standIns.set(name, known);
    }
    this.mappingCalls = new Set(
      [KMAP_API, this.standIns].flatMap((table) => namesWhere(table, mapsOrUnmaps)).concat(MODELLED_WRAPPERS),
    );
  }
}
