/** SARIF 2.1.0, as GitHub's code scanning takes it. */
import type * as Sarif from "sarif";
import { RULES } from "../../../rules/index.js";
import { explainUnverified } from "../../../rules/no-unverified-mapping.js";
import type { Rule } from "../../../rules/rule.js";
import { relativePath } from "../../analyzer/files/paths.js";
import { isUnverified } from "../../analyzer/findings/mappings.js";
import type { Diagnostic, Outcome } from "../../analyzer/findings/outcome.js";
import { PACKAGE } from "../../analyzer/package-files.js";
import { UNUSED_SUPPRESSION } from "../../analyzer/findings/suppression.js";
import { positionOf } from "../../ir/positions.js";
import type { Site } from "../../ir/source.js";
import { fingerprintOf } from "../baseline/fingerprint.js";
import { rulePage } from "../help.js";
import { printableJson } from "../printable.js";
import { type Reporter, skippedMessage } from "./reporter.js";

/** GitHub shows at most 100 locations of a result. */
const MAX_NOTES = 99;
const LEVELS = { error: "error", warn: "warning", off: "none" } as const;

const UNUSED_SUPPRESSION_DESCRIPTOR: Sarif.ReportingDescriptor = {
  id: UNUSED_SUPPRESSION,
  shortDescription: { text: "A disable comment that hides no finding" },
  fullDescription: { text: "A comment that hides nothing today will hide the next mistake made there." },
  help: { text: "Take the rule out of the comment, or remove the comment." },
};

export const sarif: Reporter = (outcome, { cwd }) => {
  const rules = [...RULES.map(describeRule), UNUSED_SUPPRESSION_DESCRIPTOR];
  const log: Sarif.Log = {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "kmap-lint", semanticVersion: PACKAGE.version, rules } },
        columnKind: "utf16CodeUnits",
        invocations: [describeRun(outcome, cwd)],
        results: resultsOf(outcome.diagnostics, rules, cwd),
      },
    ],
  };
  return printableJson(log);
};

function describeRule({ name, description, recommended }: Rule): Sarif.ReportingDescriptor {
  // A link to another page of the package leads nowhere in a viewer.
  const page = rulePage(name).replace(/\[([^\]]*)\]\((?!https?:)[^)\s]*(?:\.md|#)[^)\s]*\)/g, "$1");
  return {
    id: name,
    shortDescription: { text: description },
    fullDescription: { text: description },
    help: { text: page, markdown: page },
    defaultConfiguration: { enabled: recommended !== "off", level: LEVELS[recommended] },
  };
}

function describeRun({ skipped, mappings, errors }: Outcome, cwd: string): Sarif.Invocation {
  return {
    executionSuccessful: errors.length === 0,
    toolExecutionNotifications: [
      ...errors.map(({ path, message }): Sarif.Notification => {
        const physicalLocation = { artifactLocation: artifactAt(path, cwd) };
        return { level: "error", message: plain(message), locations: [{ physicalLocation }] };
      }),
      ...skipped.map((each): Sarif.Notification => {
        return {
          level: "warning",
          message: plain(skippedMessage(each)),
          locations: [locate(each.site, cwd)],
        };
      }),
      ...mappings.filter(isUnverified).map((each): Sarif.Notification => {
        return {
          level: "note",
          message: plain(explainUnverified(each).message),
          locations: [locate(each.site, cwd)],
          properties: { verdict: each.verdict, kind: each.reason.kind },
        };
      }),
    ],
  };
}

function resultsOf(
  diagnostics: readonly Diagnostic[],
  rules: readonly Sarif.ReportingDescriptor[],
  cwd: string,
): Sarif.Result[] {
  const occurrences = new Map<string, number>();
  return diagnostics.map((diagnostic) => {
    const { rule, severity, site, message, help } = diagnostic;
    const fingerprint = fingerprintOf(diagnostic);
    const occurrence = (occurrences.get(fingerprint + site.file.path) ?? 0) + 1;
    occurrences.set(fingerprint + site.file.path, occurrence);
    return {
      ruleId: rule,
      ruleIndex: rules.findIndex(({ id }) => id === rule),
      level: severity,
      message: plain(`${message}\nhelp: ${help}`),
      locations: [
        { ...locate(site, cwd), logicalLocations: [{ name: diagnostic.function, kind: "function" }] },
      ],
      partialFingerprints: { "kmapLint/v1": `${fingerprint}:${occurrence}` },
      codeFlows: diagnostic.notes.length > 0 ? [flowOf(diagnostic, cwd)] : undefined,
    };
  });
}

function flowOf({ notes, site, label, message }: Diagnostic, cwd: string): Sarif.CodeFlow {
  const steps = [...notes.slice(0, MAX_NOTES), { site, message: label ?? message }];
  const locations = steps.map((step) => ({
    location: { ...locate(step.site, cwd), message: plain(step.message) },
  }));
  return { threadFlows: [{ locations }] };
}

function locate({ file, start, end }: Site, cwd: string): Sarif.Location {
  const from = positionOf(file, start);
  const to = positionOf(file, end);
  const region = { startLine: from.line, startColumn: from.column, endLine: to.line, endColumn: to.column };
  return { physicalLocation: { artifactLocation: artifactAt(file.path, cwd), region } };
}

function artifactAt(path: string, cwd: string): Sarif.ArtifactLocation {
  const uri = relativePath(cwd, path).split("/").map(encodeURIComponent).join("/");
  return { uri, uriBaseId: "%SRCROOT%" };
}

/** In a SARIF message, `{0}` is a placeholder and `[text](target)` is a link. */
function plain(text: string): Sarif.Message {
  const withoutLinks = text.includes("](") ? text.replace(/[\\[\]]/g, "\\$&") : text;
  return { text: withoutLinks.replace(/[{}]/g, "$&$&") };
}
