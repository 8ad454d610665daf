import { lastStep } from "../src/engine/report.js";
import type { Note } from "./rule.js";
import { type FaultOf, defineFaultRule } from "./shared/define.js";
import { history, mapped } from "./shared/notes.js";
import { addressName, calleeName, inHelper, isC, lineName } from "./shared/wording.js";

type Escape = FaultOf<"escape">;

export const noAddressEscape = defineFaultRule({
  name: "no-address-escape",
  description: "Disallow passing a local address to another context",
  kind: "escape",
  explain(fault) {
    const { mapping, how, handOff } = fault;
    const handing: Note[] = handOff
      ? [{ site: handOff, message: "the callback runs later, in another context" }]
      : [];
    const deed = { global: "stores it", "hand-off": "hands it on", closure: "uses it" }[how];
    return {
      message: `${addressName(mapping)} is valid only in the context that mapped it, but ${escapeOf(fault)}`,
      label: how === "global" ? "any context can read it from here" : "another context gets it here",
      notes: history(fault, [mapped(mapping), handing], deed),
      reason: "each task has its own local mappings, so elsewhere the address shows another page or none",
      help: helpFor(fault),
    };
  },
});

function escapeOf({ how, handOff, trace }: Escape): string {
  switch (how) {
    case "global":
      return `is stored in ${isC(trace[0].site) ? "global" : "module-level"} state${inHelper(trace)}`;
    case "hand-off":
      return `${calleeName(trace[0])} hands it to another${trace[1] ? `, through ${calleeName(lastStep(trace))}` : ""}`;
    case "closure": {
      const from = handOff ? ` from ${lineName(handOff, trace[0].site)}` : "";
      return `is used by a callback${from} that runs in another`;
    }
  }
}

function helpFor({ how }: Escape): string {
  switch (how) {
    case "global":
      return "store the page instead of its address, and map it where it is used";
    case "hand-off":
      return "hand over the page instead of its address, and map it in the code that receives it";
    case "closure":
      return "map the page inside the callback, or copy the bytes out first and let it use the copy";
  }
}
