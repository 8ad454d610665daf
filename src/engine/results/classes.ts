/** A method that wrongly unmaps what the other methods of its class map is wrong for every caller. */
import type { Instruction, IrFunction } from "../../ir/ir.js";
import { apiCallsOf } from "../../ir/operands.js";
import { type SourceFile, isSameSite } from "../../ir/source.js";
import { type Fault, type FunctionReport, type MappingInfo, type Trace, lastStep } from "../report.js";
import { judged } from "./verdicts.js";

type Analyse = (fn: IrFunction) => FunctionReport;
export type UnmapFault = Extract<Fault, { kind: "mismatch" | "order" }>;

function classOf({ name, receiver, captures }: IrFunction): string | undefined {
  return receiver === undefined || captures.length > 0 ? undefined : /^(.+)\.[^.]+$/.exec(name)?.[1];
}

/** A function that calls `methods` in turn on one object, with any arguments. */
function inTurn(methods: readonly [IrFunction, IrFunction]): IrFunction {
  const [self, promise] = [0, 1];
  const instructions = methods.flatMap((method): Instruction[] => {
    const { name, site, parameters, kind } = method;
    const call: Instruction = {
      kind: "call",
      callee: { kind: "function", name, mayReachApi: () => true, body: () => method },
      receiver: { kind: "variable", id: self },
      arguments: parameters.map(() => ({ kind: "unknown" })),
      argumentSites: [],
      result: promise,
      site,
      awaitSite: kind === "async" ? site : undefined,
    };
    return kind === "async"
      ? [call, { kind: "await", value: { kind: "variable", id: promise }, site }]
      : [call];
  });
  const [{ name, site: whole }] = methods;
  // Nothing lies within it, so that neither method is taken for its callback.
  const site = { ...whole, end: whole.start };
  const blocks = [{ instructions, terminator: { kind: "return", site } as const }];
  return {
    name,
    site,
    kind: "async",
    variables: [{}, {}],
    receiver: self,
    parameters: [],
    captures: [],
    blocks,
  };
}

function isUnmapFault(fault: Fault): fault is UnmapFault {
  return fault.kind === "mismatch" || fault.kind === "order";
}

/** The fault as `closer` has it, without the function that calls the two methods. */
function within(closer: IrFunction, fault: UnmapFault): UnmapFault {
  const inner = (trace: Trace): Trace => {
    const [first, second, ...rest] = trace;
    return second && first.fn !== closer && first.call?.site === second.fn.site ? [second, ...rest] : trace;
  };
  const own = (mapping: MappingInfo): MappingInfo => ({
    ...mapping,
    origin: inner(mapping.origin),
    release: mapping.release && inner(mapping.release),
  });
  const common = { trace: inner(fault.trace), mapping: fault.mapping && own(fault.mapping), decisions: [] };
  return fault.kind === "order" ? { ...fault, ...common, later: own(fault.later) } : { ...fault, ...common };
}

function isSameFault(left: Fault, right: Fault): boolean {
  return left.kind === right.kind && isSameSite(lastStep(left.trace).site, lastStep(right.trace).site);
}

/** The faults that the methods of a file have after each method of their class that leaves a mapping in the object. */
export function classFaultsOf(reports: readonly FunctionReport[], analyse: Analyse): UnmapFault[] {
  const openers = reports.filter(({ context }) => context.keepsMapping).map(({ fn }) => fn);
  const closers = reports.filter(
    ({ fn, context }) =>
      context.unmapsMember &&
      !context.keepsMapping &&
      apiCallsOf(fn).some(({ effect }) => effect.kind === "unmap"),
  );
  return closers.flatMap(({ fn: closer, faults }) => {
    const owner = classOf(closer);
    // With an argument, or with a second such method, its callers choose the way that suits.
    const hasRival = closers.some(({ fn }) => fn !== closer && classOf(fn) === owner);
    if (!owner || hasRival || closer.parameters.length > 0) return [];
    const [first = [], ...others] = openers
      .filter((opener) => classOf(opener) === owner)
      .map((opener) =>
        analyse(inTurn([opener, closer]))
          .faults.filter(isUnmapFault)
          .map((fault) => within(closer, fault)),
      );
    return first.filter(
      (fault) =>
        fault.trace[0].fn === closer &&
        !faults.some((own) => isSameFault(own, fault)) &&
        others.every((list) => list.some((other) => isSameFault(other, fault))),
    );
  });
}

/** Moves such faults from the callers to the method. `faultsIn` gives those of any file. */
export function withClassFaults(
  report: FunctionReport,
  faultsIn: (file: SourceFile) => readonly UnmapFault[],
): FunctionReport {
  const { fn, faults, verdicts } = report;
  const isMethods = (fault: Fault): boolean =>
    isUnmapFault(fault) &&
    fault.trace
      .slice(1)
      .some((step) => classOf(step.fn) && faultsIn(step.site.file).some((own) => isSameFault(own, fault)));
  const ofFile = classOf(fn) ? faultsIn(fn.site.file) : [];
  const mapped = ofFile.flatMap((fault) =>
    [fault.mapping ?? [], fault.kind === "order" ? fault.later : []].flat(),
  );
  return {
    ...report,
    faults: [
      ...faults.filter((fault) => !isMethods(fault)),
      ...ofFile.filter(({ trace }) => trace[0].fn === fn),
    ],
    verdicts: verdicts.map((verdict) =>
      mapped.some(({ origin }) => isSameSite(origin[0].site, verdict.site))
        ? judged(verdict, ["finding"])
        : verdict,
    ),
  };
}
