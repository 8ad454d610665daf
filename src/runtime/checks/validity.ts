import { executionAsyncId, executionAsyncResource } from "node:async_hooks";
import { isPromise } from "node:util/types";
import { wrongType } from "../base/arguments.js";
import type { Mapping } from "../mapping/mapping.js";
import { Pointer } from "../mapping/pointer.js";
import type { Fault } from "../report/violation.js";
import type { Call } from "./call.js";
import { checkSameMachine } from "./check-page.js";

/** Accepts an address of the current machine, live or not. */
export function checkAddress(call: Call, address: unknown, parameter = "addr"): asserts address is Pointer {
  if (!(address instanceof Pointer)) throw wrongType(call.name, parameter, "an Address", address);
  checkSameMachine(call, address.mapping.page.allocation, parameter);
}

/** Why the caller may not use this mapping now, if it may not. `verb` says what it tried. */
export function validityFault(call: Call, mapping: Mapping, verb: string): Fault | undefined {
  if (mapping.wasReclaimedFrom(call)) return undefined;
  const stranger = mapping.isLocal ? describeStranger(call, mapping) : undefined;
  if (stranger) {
    mapping.isExcused = true;
    // A callback can run only because its task strayed, which is then the same mistake.
    if (call.task.stray?.mapping === mapping) call.task.takeStray();
    if (mapping.stray && call.task === mapping.context.task) mapping.stray.isReported = true;
    return {
      rule: "no-address-escape",
      summary: `${call.name}() in ${stranger} ${verb} ${mapping.label}, which is local to ${mapping.context.name}`,
      help: "hand over the page and map it there, or hand over a copy of the bytes",
      mapping,
    };
  }
  if (mapping.holder) return undefined;
  return {
    rule: "no-use-after-unmap",
    summary: `${call.name}() ${verb} ${mapping.label}, which is already unmapped`,
    help: "unmap once, after the last use",
    mapping,
  };
}

function describeStranger({ context, task }: Call, mapping: Mapping): string | undefined {
  if (context !== mapping.context) return context.name;
  const ownerHasMovedOn =
    mapping.state !== "live" || task.sleeps.size > 0 || (task.stray ?? mapping.stray) !== undefined;
  return ownerHasMovedOn && isLaterCallback(mapping) ? "a callback" : undefined;
}

/** Timers and listeners inherit the context of the task that set them, but they are not its `await`s. */
function isLaterCallback(mapping: Mapping): boolean {
  const id = executionAsyncId();
  return id !== 0 && id !== mapping.asyncId && !isPromise(executionAsyncResource());
}
