/** Puts a file's outcome into the protocol's terms. */
import { pathToFileURL } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic,
  DiagnosticSeverity,
  type Hover,
  MarkupKind,
  Range,
} from "vscode-languageserver/node";
import { explainUnverified } from "../../../rules/no-unverified-mapping.js";
import type { Problem } from "../../../rules/rule.js";
import { lineName, quote } from "../../../rules/shared/wording.js";
import { type JudgedMapping, isUnverified } from "../../analyzer/findings/mappings.js";
import type { Diagnostic as Finding } from "../../analyzer/findings/outcome.js";
import type { Edit, Site, SourceFile } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import type { Flags } from "../arguments.js";
import { skippedMessage } from "../reporters/reporter.js";
import type { FileOutcome } from "./check-documents.js";

const SOURCE = "kmap-lint";
const SEVERITIES = { error: DiagnosticSeverity.Error, warning: DiagnosticSeverity.Warning };

const documents = new WeakMap<SourceFile, TextDocument>();

/** The protocol has its own idea of a line break, so our positions will not do. */
function rangeOf({ file, start, end }: Site): Range {
  const document = memo(documents, file, () => TextDocument.create("", "", 0, file.text));
  return { start: document.positionAt(start), end: document.positionAt(end) };
}

function toDiagnostic(
  { site, message, notes, help }: Problem,
  code: string,
  severity: DiagnosticSeverity,
): Diagnostic {
  return {
    range: rangeOf(site),
    severity,
    code,
    source: SOURCE,
    message: `${message}\nhelp: ${help}`,
    relatedInformation: notes.map((note) => ({
      location: { uri: pathToFileURL(note.site.file.path).href, range: rangeOf(note.site) },
      message: note.message,
    })),
  };
}

function fromFinding(finding: Finding): Diagnostic {
  return toDiagnostic(finding, finding.rule, SEVERITIES[finding.severity]);
}

export function diagnosticsOf(
  { diagnostics, skipped, mappings, failures }: FileOutcome,
  flags: Flags,
): Diagnostic[] {
  const unverified = flags["show-unverified"] ? mappings.filter(isUnverified) : [];
  const gap = (range: Range, message: string): Diagnostic => {
    return { range, severity: DiagnosticSeverity.Warning, code: "skipped", source: SOURCE, message };
  };
  return [
    ...diagnostics.filter(({ severity }) => !flags.quiet || severity === "error").map(fromFinding),
    ...unverified.map((each) =>
      toDiagnostic(explainUnverified(each), "unverified", DiagnosticSeverity.Information),
    ),
    ...skipped.map((each) => gap(rangeOf({ ...each.site, end: each.site.start }), skippedMessage(each))),
    ...failures.map((cause) => gap(Range.create(0, 0, 0, 0), `this file was not fully checked: ${cause}`)),
  ];
}

/** The fixes and suggestions of the findings that touch the text from `start` to `end`. */
export function actionsAt(
  { diagnostics }: FileOutcome,
  uri: string,
  start: number,
  end: number,
): CodeAction[] {
  const touched = diagnostics.filter(({ site }) => site.start <= end && start <= site.end);
  return touched.flatMap((finding) => {
    const { site, fix, help, suggestions = [] } = finding;
    const action = (title: string, edits: readonly Edit[], isPreferred: boolean): CodeAction => ({
      title,
      kind: CodeActionKind.QuickFix,
      diagnostics: [fromFinding(finding)],
      isPreferred,
      edit: {
        changes: {
          [uri]: edits.map((edit) => ({ range: rangeOf({ ...edit, file: site.file }), newText: edit.text })),
        },
      },
    });
    return [
      ...(fix ? [action(help, fix, true)] : []),
      ...suggestions.map(({ message, edits }) => action(message, edits, false)),
    ];
  });
}

export function hoverAt({ mappings }: FileOutcome, offset: number): Hover | undefined {
  // They are sorted, so the last is the innermost call.
  const mapping = mappings.findLast(({ site }) => site.start <= offset && offset < site.end);
  // Plain text, since it quotes the user's code.
  return (
    mapping && {
      range: rangeOf(mapping.site),
      contents: { kind: MarkupKind.PlainText, value: verdictText(mapping) },
    }
  );
}

function verdictText(mapping: JudgedMapping): string {
  const subject = `the mapping from ${quote(mapping.api)}`;
  const verdict = isUnverified(mapping)
    ? `${explainUnverified(mapping).message} (${lineName(mapping.reason.site, mapping.site)})`
    : `${subject} ${mapping.verdict === "verified" ? "is verified" : "has a finding"}`;
  const assumed = mapping.assumes.map(
    ({ message, site }) => `assumed on ${lineName(site, mapping.site)}: ${message}`,
  );
  return [verdict, ...assumed].join("\n");
}
