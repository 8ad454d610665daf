/** One line a finding, as compilers print them and editors read them. */
import { explainUnverified } from "../../../rules/no-unverified-mapping.js";
import { startOf } from "../../analyzer/findings/outcome.js";
import type { Site } from "../../ir/source.js";
import { printable, printablePath } from "../printable.js";
import { type Reporter, skippedMessage } from "./reporter.js";

export const compact: Reporter = ({ diagnostics, skipped }, { cwd, unverified = [] }) => {
  const row = (site: Site, level: string, message: string, tag: string): string => {
    const { file, line, column } = startOf(site, cwd);
    return `${printablePath(file)}:${line}:${column}: ${level}: ${printable(message)} [${tag}]\n`;
  };
  return [
    ...diagnostics.map(({ site, severity, message, rule }) => row(site, severity, message, rule)),
    ...skipped.map((each) => row(each.site, "note", skippedMessage(each), "skipped")),
    ...unverified.map((each) => row(each.site, "note", explainUnverified(each).message, "unverified")),
  ].join("");
};
