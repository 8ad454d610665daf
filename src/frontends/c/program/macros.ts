/** Which macros are expanded in one file's functions. The others are left as calls. */
import { API_CONSTANTS } from "../../../api/constants.js";
import { memo } from "../../../util/maps.js";
import { isIntrinsic } from "../lower/intrinsics.js";
import type { MacroUse } from "../syntax/expand.js";
import { effectsOf, joinEffects, type MacroEffects } from "../syntax/macro-effects.js";
import type { Macro } from "../syntax/macro.js";
import { modelOf } from "../syntax/models.js";
import { preludeMacro } from "../syntax/prelude.js";
import type { Linker } from "./linker.js";
import type { Nearby } from "./nearby.js";
import type { Definition, Unit } from "./unit.js";
import { primitive } from "./vocabulary.js";

const NO_EFFECTS = joinEffects([]);
const knownEffects = new WeakMap<Macro, MacroEffects>();

export class Macros {
  private readonly enumerators = new Map<string, Macro | undefined>();

  constructor(
    private readonly unit: Unit,
    private readonly nearby: Nearby,
    private readonly linker: Linker,
  ) {}

  find(name: string, use: MacroUse): Macro | undefined {
    const builtIn = preludeMacro(name);
    if (builtIn || primitive(name) || API_CONSTANTS.has(name)) return builtIn;
    const { linker, nearby, unit } = this;
    const definitions = nearby.definitionsOf(name);
    if (definitions.length > 0) return this.take(linker.choose({ definitions }));
    const reaching = linker.resolveReaching(name, unit);
    if (reaching) return this.take(reaching);
    if (use === "name")
      return memo(this.enumerators, name, () => nearby.first((one) => one.enumerator(name)));
    if (isIntrinsic(name)) return undefined;
    const far = linker.resolve(name, unit);
    if (far) return this.isWorthExpanding(far, use) ? this.take(far) : undefined;
    return name.includes("$") || linker.resolveAll(name, unit).length === 0 ? modelOf(name, use) : undefined;
  }

  /** Of all that `name` may mean. Undefined if no definition of it is in reach. */
  effectsOf(name: string, user = this.unit): MacroEffects | undefined {
    const builtIn = preludeMacro(name);
    if (builtIn) return this.effectsOfMacro(builtIn, user);
    if (primitive(name) || isIntrinsic(name)) return NO_EFFECTS;
    const definitions = this.linker.resolveAll(name, user);
    if (definitions.length === 0) return undefined;
    return joinEffects(
      definitions.map(({ macro, unit }) => (macro ? this.effectsOfMacro(macro, unit) : NO_EFFECTS)),
    );
  }

  private effectsOfMacro(macro: Macro, home: Unit): MacroEffects {
    const known = knownEffects.get(macro);
    if (known) return known;
    // For a macro that names itself.
    knownEffects.set(macro, NO_EFFECTS);
    const effects = effectsOf(macro, (name) => this.effectsOf(name, home));
    knownEffects.set(macro, effects);
    return effects;
  }

  /** One from afar that a function could stand for is summarised once, as a function is. */
  private isWorthExpanding({ macro, name, names, unit }: Definition, use: MacroUse): boolean {
    if (!macro) return false;
    if (use === "header" || !macro.parameters || name.includes("$")) return true;
    const { jumps, assigns } = this.effectsOfMacro(macro, unit);
    const callsOnlyMacros = [...names].every(
      ([used, isCalled]) => !isCalled || isIntrinsic(used) || preludeMacro(used),
    );
    return jumps || assigns.size > 0 || callsOnlyMacros;
  }

  private take(definition: Definition | undefined): Macro | undefined {
    if (definition) this.unit.dependencies.add(definition.unit);
    return definition?.macro;
  }
}
