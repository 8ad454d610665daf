/** Workflow commands, which GitHub Actions shows as annotations. */
import { explainUnverified } from "../../../rules/no-unverified-mapping.js";
import { relativePath } from "../../analyzer/files/paths.js";
import { type Diagnostic, startOf, toFinding } from "../../analyzer/findings/outcome.js";
import { RULE_PREFIX } from "../../analyzer/settings/rule-settings.js";
import type { Site } from "../../ir/source.js";
import { printable } from "../printable.js";
import { type Reporter, skippedMessage } from "./reporter.js";

type Properties = Readonly<Record<string, string | number>>;

export const github: Reporter = ({ diagnostics, skipped, errors }, { cwd, unverified = [] }) => {
  const notice = (site: Site, message: string): string => {
    const { file, line } = startOf(site, cwd);
    return command("notice", { file, line, title: "kmap-lint" }, [message]);
  };
  return [
    ...diagnostics.map((diagnostic) => annotate(diagnostic, cwd)),
    ...skipped.map((each) => notice(each.site, skippedMessage(each))),
    ...unverified.map((each) => notice(each.site, explainUnverified(each).message)),
    ...errors.map(({ path, message }) =>
      command("error", { file: relativePath(cwd, path), title: "kmap-lint" }, [message]),
    ),
  ].join("");
};

function annotate(diagnostic: Diagnostic, cwd: string): string {
  const { severity, rule, file, line, column, endLine, endColumn, message, notes, help } = toFinding(
    diagnostic,
    cwd,
  );
  // GitHub takes columns only for an annotation on one line.
  const columns: Properties = line === endLine ? { col: column, endColumn } : {};
  return command(severity, { file, line, endLine, ...columns, title: RULE_PREFIX + rule }, [
    message,
    ...notes.map((note) => `${note.file}:${note.line}: ${note.message}`),
    `help: ${help}`,
  ]);
}

function command(name: string, properties: Properties, lines: readonly string[]): string {
  const pairs = Object.entries(properties).map(([key, value]) => `${key}=${escapeProperty(String(value))}`);
  return `::${name} ${pairs.join(",")}::${lines.map(escapeData).join("%0A")}\n`;
}

function escapeData(text: string): string {
  return printable(text.replace(/[%\r\n]/g, encodeURIComponent));
}

function escapeProperty(text: string): string {
  return escapeData(text).replace(/[:,]/g, encodeURIComponent);
}
