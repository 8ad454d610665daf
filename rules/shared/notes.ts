/** Notes that tell how a fault came about. */
import type { Decision, Fault, MappingInfo, Trace } from "../../src/engine/report.js";
import { isSameSite } from "../../src/ir/source.js";
import type { Note } from "../rule.js";
import { isDispose } from "./calls.js";
import { addressName, hasKnownName, calleeName, functionName, lineName, quote } from "./wording.js";

/** Notes that belong together: a line of the function, then the steps into its helpers. */
export type Event = readonly Note[];

/** A note for each step inside helpers. `action` says what the innermost does, such as "sleeps". */
function stepsInside(trace: Trace, action: string): Note[] {
  return trace.slice(1).map((step, index, steps) => {
    const doing = index === steps.length - 1 ? `${action} here` : `calls ${calleeName(step)}`;
    return { site: step.site, message: `${functionName(step.fn)} ${doing}` };
  });
}

function subject(mapping: MappingInfo): string {
  return hasKnownName(mapping) ? addressName(mapping) : "the page";
}

/** `name` is what the function itself calls the address. Inside helpers it keeps their name for it. */
export function mapped(mapping: MappingInfo, how = "here", name = subject(mapping)): Event {
  const { origin } = mapping;
  const message = `${name} is mapped ${how}`;
  return [{ site: origin[0].site, message }, ...stepsInside(origin, `maps ${subject(mapping)}`)];
}

export function unmapped(mapping: MappingInfo): Event {
  const { release } = mapping;
  if (!release) return [];
  const when = isDispose(release[0].call) ? "when this is disposed of" : "here";
  const message = `${subject(mapping)} is unmapped ${when}`;
  return [{ site: release[0].site, message }, ...stepsInside(release, `unmaps ${subject(mapping)}`)];
}

/** `events` with the branches taken between them, and then the way down to the fault's `action`. */
export function history(fault: Fault, events: readonly Event[], action: string): Note[] {
  const notes: Note[] = [];
  const branches = fault.decisions.map((decision) => branchNote(decision, fault.decisions));
  for (const event of events) {
    const at = event[0]?.site;
    while (at && branches[0]?.site.file.path === at.file.path && branches[0].site.end <= at.start) {
      notes.push(...branches.splice(0, 1));
    }
    notes.push(...event);
  }
  return withoutRepeats([...notes, ...branches, ...stepsInside(fault.trace, action)]);
}

/** Quotes the condition only where "this" would leave the reader to choose among several on a line. */
function branchNote({ site, outcome }: Decision, all: readonly Decision[]): Note {
  const sharesLine = all.some(
    (other) => !isSameSite(other.site, site) && lineName(other.site, site) === lineName(site, site),
  );
  return { site, message: `when ${sharesLine ? quote(site) : "this"} is ${outcome}` };
}

/** A loop passes the same line many times. */
function withoutRepeats(notes: readonly Note[]): Note[] {
  const keyOf = ({ site, message }: Note): string => `${site.file.path}:${site.start}:${message}`;
  return [...new Map(notes.map((note) => [keyOf(note), note])).values()];
}
