import { lastStep } from "../src/engine/report.js";
import { isSameSite } from "../src/ir/source.js";
import { effectOf } from "./shared/calls.js";
import { type FaultOf, defineFaultRule } from "./shared/define.js";
import { history, mapped } from "./shared/notes.js";
import { plural, quote } from "./shared/wording.js";

type Nesting = FaultOf<"nesting">;

const HELP: Record<Nesting["how"], string> = {
  depth: "unmap a page that is no longer needed first, or map the pages together with `vmap`",
  loop: "unmap each page before the next pass, or map the pages together with `vmap`",
  recursion: "unmap before the recursive call, and map again after it",
};

export const maxNesting = defineFaultRule({
  name: "max-nesting",
  description: "Limit how many local mappings are live at once",
  kind: "nesting",
  options: {
    max: {
      type: "integer",
      default: 15,
      minimum: 1,
      maximum: 64,
      description: "How many local mappings may be live at once",
    },
  },
  explain(fault, { options }) {
    const { site } = fault.trace[0];
    // Fifteen notes would bury the rest, so only the two ends of the stack get one.
    const [oldest, ...others] = fault.live.filter(({ origin }) => !isSameSite(origin[0].site, site));
    const newest = others.findLast(({ origin }) => origin[0].call !== oldest?.origin[0].call);
    const events = [oldest ? mapped(oldest, "first") : [], newest ? mapped(newest, "last") : []];
    return {
      message: `${quote(site)} ${excessOf(fault, Number(options.max))}`,
      label: "no slot is left for this",
      notes: history(fault, events, "maps a page"),
      reason:
        "a task shares 15 slots with its callers and with interrupts, and the kernel stops with a BUG on the 16th",
      help: HELP[fault.how],
    };
  },
});

function excessOf({ how, live, trace }: Nesting, max: number): string {
  const limit = `the limit of ${max}`;
  if (how === "depth") {
    const slots = effectOf(lastStep(trace).call, "page-helper")?.slots ?? 1;
    const pages = slots > 1 ? ` ${slots} pages` : "";
    return `maps${pages} on top of ${plural(live.length, "live local mapping")}, which goes over ${limit}`;
  }
  return `adds a live local mapping on each ${how === "loop" ? "pass of the loop" : "level of the recursion"}, and can go over ${limit}`;
}
