/** Lists the files that a tsconfig includes, and those of the projects that it refers to. */
import { dirname, resolve } from "node:path";
import { type TS, parse, ts } from "../../frontends/typescript/compiler.js";
import { InputError } from "../../ir/source.js";
import { unreadable } from "../errors.js";
import { languageOf } from "./paths.js";
import { DISK } from "./host.js";

/** Unknown options may come from a newer compiler, and one of several projects may have no files. */
const HARMLESS_CODES = new Set([5023, 5024, 5025, 6046, 18002, 18003]);

export function missingTsconfig(path: string): InputError {
  return new InputError(path, "no such tsconfig file");
}

export function tsconfigFiles(tsconfig: string): { files: string[]; errors: InputError[] } {
  const files: string[] = [];
  const errors: InputError[] = [];
  const projects = new Set([tsconfig]);
  for (const path of projects) {
    try {
      const { fileNames, projectReferences = [] } = readProject(path);
      for (const name of fileNames) if (languageOf(name)) files.push(resolve(name));
      for (const reference of projectReferences)
        projects.add(resolve(ts.resolveProjectReferencePath(reference)));
    } catch (error) {
      errors.push(unreadable(path, error));
    }
  }
  if (files.length + errors.length === 0) errors.push(new InputError(tsconfig, "includes no source file"));
  return { files, errors };
}

function readProject(path: string): TS.ParsedCommandLine {
  const source = DISK.read(path);
  if (!source) throw missingTsconfig(path);
  const json = parse(source) as TS.TsConfigSourceFile;
  const project = ts.parseJsonSourceFileConfigFileContent(json, ts.sys, dirname(path), undefined, path);
  const fault = ts.getConfigFileParsingDiagnostics(project).find(({ code }) => !HARMLESS_CODES.has(code));
  if (fault) throw new InputError(path, ts.flattenDiagnosticMessageText(fault.messageText, " "));
  return project;
}
