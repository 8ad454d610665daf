import type { EngineOptions } from "../src/engine/report.js";
import { maxNesting } from "./max-nesting.js";
import { noAddressEscape } from "./no-address-escape.js";
import { noAwaitWhileMapped } from "./no-await-while-mapped.js";
import { noDeprecated } from "./no-deprecated.js";
import { noHighmemPageAddress } from "./no-highmem-page-address.js";
import { noMismatchedUnmap } from "./no-mismatched-unmap.js";
import { noPageOverrun } from "./no-page-overrun.js";
import { noSleepInAtomic } from "./no-sleep-in-atomic.js";
import { noUnverifiedMapping } from "./no-unverified-mapping.js";
import { noUseAfterUnmap } from "./no-use-after-unmap.js";
import { preferPageHelper } from "./prefer-page-helper.js";
import { requireUnmap } from "./require-unmap.js";
import { unmapOrder } from "./unmap-order.js";
import type { Rule, RuleContext } from "./rule.js";

export const RULES: readonly Rule[] = [
  unmapOrder,
  requireUnmap,
  noAddressEscape,
  noAwaitWhileMapped,
  noDeprecated,
  noUseAfterUnmap,
  noMismatchedUnmap,
  noSleepInAtomic,
  noPageOverrun,
  maxNesting,
  noHighmemPageAddress,
  preferPageHelper,
  noUnverifiedMapping,
];

/** Some options change what the engine explores, which it does once for all rules. */
export function engineOptionsFrom(
  optionsByRule: Readonly<Record<string, RuleContext["options"]>>,
): EngineOptions {
  const option = (rule: Rule, name: string): boolean | number | undefined =>
    optionsByRule[rule.name]?.[name] ?? rule.options[name]?.default;
  return {
    maxNesting: Number(option(maxNesting, "max")),
    assumeCallsThrow: option(requireUnmap, "assumeCallsThrow") === true,
  };
}
