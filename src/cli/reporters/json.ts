import { toReport } from "../../analyzer/findings/outcome.js";
import { printableJson } from "../printable.js";
import type { Reporter } from "./reporter.js";

export const json: Reporter = (outcome, { cwd }) => printableJson(toReport(outcome, cwd));
