import type { Mapping } from "../mapping/mapping.js";
import type { Context } from "../tasks/task.js";
import type { Site, SourcePosition } from "./site.js";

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

  /** @internal */
  constructor(fault: Fault, context: Context, site: Site | undefined) {
    super(formatReport(fault, context, site));
    this.rule = fault.rule;
    this.faultAt = site?.position;
    this.mappedAt = fault.mapping?.mappedAt?.position;
    this.unmappedAt = fault.mapping?.unmappedAt?.position;
    this.stack = [`${this.name}: ${this.message}`, ...(site?.frames ?? [])].join("\n");
  }
}

function formatReport({ rule, summary, help, mapping }: Fault, context: Context, site?: Site): string {
  const { locals, cpu } = context.task;
  const lines = [`[${rule}] ${summary}`];
  if (site && site !== mapping?.mappedAt) lines.push(`  fault:    ${site.toString()}`);
  if (mapping?.mappedAt) lines.push(`  mapped:   ${mapping.mappedAt.toString()} (${mapping.mappedBy})`);
  if (mapping?.unmappedAt)
    lines.push(`  unmapped: ${mapping.unmappedAt.toString()} (${mapping.unmapCall?.name})`);
  lines.push(`  context:  ${context.name} on CPU ${cpu.id}`);
  lines.push(`  stack:    ${locals.toReversed().join("\n            ") || "no local mappings"}`);
  lines.push(`  help:     ${help}`);
  return lines.join("\n");
}
