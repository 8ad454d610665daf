/** The findings of a file as text. A place in a file names the file, and does not hold its text. */
import type { SourceFile } from "../../ir/source.js";
import type { FileFindings } from "../findings/file-findings.js";

type Read = (path: string) => SourceFile | undefined;
type Stored = Omit<FileFindings, "source" | "dependencies">;

export function encodeFindings(findings: FileFindings, isOnFile: (source: SourceFile) => boolean): string {
  const { functions, mappings, problems, skipped, judged } = findings;
  const stored: Stored = { functions, mappings, problems, skipped, judged };
  return JSON.stringify(stored, (key, value: unknown) =>
    key === "file" && isOnFile(value as SourceFile) ? (value as SourceFile).path : value,
  );
}

export function decodeFindings(text: string, read: Read): Stored {
  return JSON.parse(text, (key, value: unknown) =>
    key === "file" && typeof value === "string"
      ? (read(value) ?? { path: value, text: "", language: "c" })
      : value,
  ) as Stored;
}
