import { lastStep } from "../src/engine/report.js";
import { effectOf } from "./shared/calls.js";
import { type FaultOf, defineFaultRule } from "./shared/define.js";
import { type Event, history, mapped } from "./shared/notes.js";
import { addressName, calleeName, lineName } from "./shared/wording.js";

type Sleep = FaultOf<"sleep">;

const REASONS: Record<Sleep["under"], string> = {
  "atomic-mapping":
    "`kmap_atomic` turns preemption off, and sleeping then can hang the CPU, on 64-bit kernels too",
  "preempt-disable": "sleeping with preemption off can hang the CPU",
  interrupt: "an interrupt has no task of its own that could be put to sleep",
};

export const noSleepInAtomic = defineFaultRule({
  name: "no-sleep-in-atomic",
  description: "Disallow sleeping in an atomic section",
  kind: "sleep",
  explain(fault) {
    const { trace } = fault;
    const through = trace[1] ? `, in ${calleeName(lastStep(trace))},` : "";
    return {
      message: `${calleeName(trace[0])} may sleep${through} ${sectionOf(fault)}`,
      label: "this may sleep",
      notes: history(fault, [startOf(fault)], "may sleep"),
      reason: REASONS[fault.under],
      help: helpFor(fault),
    };
  },
});

function sectionOf({ under, mapping, since, trace }: Sleep): string {
  if (under === "interrupt") return "in an interrupt handler";
  const start = mapping?.origin[0].site ?? since;
  const line = start ? ` (since ${lineName(start, trace[0].site)})` : "";
  return mapping
    ? `while ${addressName(mapping)} is mapped atomically${line}`
    : `while preemption is off${line}`;
}

function startOf({ under, mapping, since }: Sleep): Event {
  if (mapping) return mapped(mapping, "here, which turns preemption off");
  const message =
    under === "interrupt" ? "the handler runs as an interrupt" : "preemption is turned off here";
  return since ? [{ site: since, message }] : [];
}

function helpFor({ under, trace }: Sleep): string {
  const { call } = lastStep(trace);
  if (effectOf(call, "map")?.mapping === "kmap") return "map with `kmap_local_page`, which never sleeps";
  const orFlag = effectOf(call, "allocate") ? ", or allocate with `GFP_ATOMIC`" : "";
  switch (under) {
    case "atomic-mapping":
      return `move this before the map or after the unmap${orFlag}; \`kmap_local_page\` would allow sleeping`;
    case "preempt-disable":
      return `move this before \`preempt_disable()\` or after \`preempt_enable()\`${orFlag}`;
    case "interrupt":
      return `move this into a work item, with \`schedule_work\`${orFlag}`;
  }
}
