import type { Site, SourcePosition } from "../base/site.js";
import type { Mapping, Owner } from "../mapping/mapping.js";
import { type Row, formatReport, originRows, pointAt, siteRow } from "./history.js";

export const VIOLATION_RULES = [
  "unmap-order",
  "require-unmap",
  "no-address-escape",
  "no-await-while-mapped",
  "no-deprecated",
  "no-use-after-unmap",
  "no-mismatched-unmap",
  "no-sleep-in-atomic",
  "no-page-overrun",
  "max-nesting",
  "no-highmem-page-address",
] as const;

/** The name of a broken rule. The static rule of the same name finds the same mistake. */
export type ViolationRule = (typeof VIOLATION_RULES)[number];

/** A mistake, as the check that found it describes it. */
export interface Fault {
  readonly rule: ViolationRule;
  /** One line that stands alone. */
  readonly summary: string;
  readonly help: string;
  readonly mapping?: Mapping | undefined;
  /** A rule that is broken too, as a symptom of the same mistake. */
  readonly alsoBreaks?: ViolationRule | undefined;
  /** Other calls that led to it. */
  readonly history?: readonly Row[];
}

/** A misuse of a mapping, with the places in the user's source that led to it. */
export class HighmemViolation extends Error {
  override readonly name = "HighmemViolation";
  readonly rule: ViolationRule;
  /** The call that broke the rule. For a leak, the call that mapped. */
  readonly faultAt: SourcePosition | undefined;
  /** The call that made the mapping, if the violation concerns one. */
  readonly mappedAt: SourcePosition | undefined;
  /** The call that ended the mapping, if one had by then. */
  readonly unmappedAt: SourcePosition | undefined;
  readonly #alsoBroken: ViolationRule | undefined;

  /** @internal */
  constructor(fault: Fault, context: Owner, site: Site | undefined) {
    super(describeFault(fault, context, site));
    this.rule = fault.rule;
    this.faultAt = site?.position;
    this.mappedAt = fault.mapping?.mappedAt?.position;
    this.unmappedAt = fault.mapping?.unmappedBy?.site.position;
    this.#alsoBroken = fault.alsoBreaks;
    pointAt(this, site);
  }

  /** @internal */
  static breaks(violation: HighmemViolation, rule: ViolationRule): boolean {
    return rule === violation.rule || rule === violation.#alsoBroken;
  }
}

function describeFault(fault: Fault, context: Owner, site: Site | undefined): string {
  const { rule, summary, help, mapping, history = [] } = fault;
  const { locals, cpu } = context.task;
  return formatReport(`[${rule}] ${summary}`, [
    ...(site && site !== mapping?.mappedAt ? [siteRow("fault", site)] : []),
    ...originRows("mapped", mapping?.mappedAt && mapping.origin),
    ...originRows("unmapped", mapping?.unmappedBy),
    ...history,
    ["context", [`${context.name} on CPU ${cpu.id}`]],
    ["stack", locals.length > 0 ? locals.toReversed().map(String) : ["no local mappings"]],
    ["help", [help]],
  ]);
}
