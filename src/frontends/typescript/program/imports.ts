/** Follows imports and exports to what they stand for. */
import { basename } from "node:path";
import { InputError, type SourceFile } from "../../../ir/source.js";
import { Kind, ts, type TS } from "../compiler.js";
import { compilesToRequire } from "../modules/import-graph.js";
import { type Resolution, RUNTIME } from "../modules/resolver.js";
import { errorAt } from "../syntax/file-syntax.js";
import { meaningOf, memberOf } from "./evaluate.js";
import { externalModule } from "./externals.js";
import type { Meaning } from "./meaning.js";
import type { Module } from "./module.js";
import type { Program } from "./program.js";
import { propertyOf } from "./tables.js";

/** Text by which a file can export a name that it does not contain. */
const PASSES_NAMES_ON = /export\s*(type\s*)?[*=]|module\.exports/;

/** What `require` gives: the module, or whatever it has put in its own place. */
export function required(importer: Module, specifier: TS.Node): Meaning | undefined {
  const imported = importedModule(importer, specifier);
  return imported?.kind === "namespace" ? (imported.member("export=") ?? imported) : imported;
}

export function resolveImport(
  { program, source }: Module,
  { text, parent }: TS.StringLiteralLike,
): Resolution {
  const isRequire =
    ts.isExternalModuleReference(parent) ||
    (ts.isCallExpression(parent) && parent.expression.kind !== Kind.ImportKeyword) ||
    compilesToRequire(source.path);
  return program.graph.resolver.resolve({ specifier: text, isRequire }, source.path);
}

/** The namespace of the module that `specifier` names. Nothing is parsed until a member is needed. */
export function importedModule(importer: Module, specifier: TS.Node | undefined): Meaning | undefined {
  if (!specifier || !ts.isStringLiteralLike(specifier)) return undefined;
  const { program } = importer;
  const { text } = specifier;
  const found = resolveImport(importer, specifier);
  if (found === undefined || found === RUNTIME) return externalModule(found ?? text);
  const source = typeof found === "string" ? program.graph.read(found) : undefined;
  if (source)
    return { kind: "namespace", name: source.path, member: (name) => exportOf(program, source, name) };

  const tsconfigError = typeof found === "object" ? found.tsconfigError : undefined;
  const cause = typeof found === "string" ? "cannot be read" : "cannot be found";
  const description = `"${text}", which ${cause}${tsconfigError ? ` while ${basename(tsconfigError.path)} is broken` : ""}`;
  const error =
    tsconfigError ??
    errorAt(
      importer.source,
      importer.site(specifier).start,
      `"${text}" ${cause}, so calls into it are not checked`,
    );
  return { ...externalModule(text), unreadable: { description, error } };
}

/** The meaning of a node of an import or export declaration. Undefined for other nodes. */
export function meaningOfImport(module: Module, node: TS.Node): Meaning | undefined {
  if (ts.isImportEqualsDeclaration(node)) {
    const target = node.moduleReference;
    return ts.isExternalModuleReference(target)
      ? required(module, target.expression)
      : meaningOf(module, target);
  }
  const statement = ts.findAncestor(node, (it) => ts.isImportDeclaration(it) || ts.isExportDeclaration(it));
  const imported = importedModule(module, statement?.moduleSpecifier);
  if (!imported || ts.isNamespaceImport(node) || ts.isNamespaceExport(node)) return imported;
  const { program } = module;
  const { propertyName, name } = node as TS.ImportSpecifier;
  const exportedName = ts.isImportClause(node) ? "default" : (propertyName ?? name).text;
  if (exportedName === "default" && imported.kind === "external") {
    const isAnonymous = imported.from !== undefined && imported.from !== RUNTIME;
    return program.behavesLike.get(name.text) ?? (isAnonymous ? { ...imported, alias: name.text } : imported);
  }
  const member = memberOf(program, imported, exportedName);
  if (member || imported.kind !== "namespace") return member;
  // The default export of a CommonJS module is the module itself.
  if (exportedName === "default") return imported.member("export=") ?? imported;
  return memberOf(program, externalModule(imported.name), exportedName);
}

function exportOf(program: Program, source: SourceFile, name: string): Meaning | undefined {
  // A barrel may list hundreds of files, and only the one that has the name needs parsing.
  if (!source.text.includes(name) && !PASSES_NAMES_ON.test(source.text)) return undefined;
  const module = program.moduleOf(source);
  if (module instanceof InputError) {
    if (name === "export=") return undefined;
    const unreadable = { description: `${basename(source.path)}, which does not parse`, error: module };
    return memberOf(program, { ...externalModule(source.path), unreadable }, name);
  }
  return program.followOnce(module.exported, name, () => {
    const { named, stars, whole } = module.syntax.exports;
    const node = named.get(name);
    if (node) return exportedValue(module, node, name);
    const replacement = whole && exportedValue(module, whole, "export=");
    if (name === "export=") return replacement;
    if (replacement) return memberOf(program, replacement, name);
    return name === "default" ? undefined : starExport(module, stars, name);
  });
}

function exportedValue(module: Module, node: TS.Node, name: string): Meaning {
  if (name === "export=" && ts.isObjectLiteralExpression(node)) {
    const member = (key: string): Meaning | undefined =>
      module.program.follow(() => propertyOf(module, node, key));
    return { kind: "namespace", name: module.globalName(name, node), member };
  }
  const isReExport = ts.isExportSpecifier(node) || ts.isNamespaceExport(node);
  const meaning = isReExport ? meaningOfImport(module, node) : meaningOf(module, node);
  return (
    meaning ?? { kind: "variable", name: module.globalName(name, node), module, node, isReassigned: false }
  );
}

/** A module that is out of sight might export any name, so it is the last resort. */
function starExport(module: Module, stars: readonly TS.Expression[], name: string): Meaning | undefined {
  let guess: Meaning | undefined;
  for (const specifier of stars) {
    const imported = importedModule(module, specifier);
    const member = imported && memberOf(module.program, imported, name);
    if (member && member.kind !== "external") return member;
    if (!guess || member?.unreadable) guess = member ?? guess;
  }
  return guess;
}
