import { lastStep } from "../src/engine/report.js";
import { textOf } from "../src/ir/source.js";
import { defineFaultRule } from "./shared/define.js";
import { history, mapped } from "./shared/notes.js";
import { unmapAdvice } from "./shared/unmap-call.js";
import { addressName, inHelper, lineName, quote } from "./shared/wording.js";

export const noAwaitWhileMapped = defineFaultRule({
  name: "no-await-while-mapped",
  description: "Disallow leaving the scheduler while a local mapping is live",
  kind: "await",
  explain(fault) {
    const { mapping, trace } = fault;
    const { site } = lastStep(trace);
    const isYield = /^yield\b/.test(textOf(site));
    const line = lineName(mapping.origin[0].site, trace[0].site);
    const address = addressName(mapping);
    return {
      message: `${address}, mapped on ${line}, is still mapped across ${quote(site)}${inHelper(trace)}`,
      label: "other code runs here, and the scheduler does not know",
      notes: history(fault, [mapped(mapping)], isYield ? "yields" : "leaves the scheduler"),
      reason:
        "the scheduler saves and restores local mappings only across its own sleeps, such as `schedule()`",
      help:
        `${unmapAdvice(mapping)} before the ${isYield && !trace[1] ? "`yield`" : "`await`"} and map again after it; ` +
        "copy out any bytes that are needed meanwhile",
    };
  },
});
