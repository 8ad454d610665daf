import { TypeScriptFrontEnd } from "../../../src/frontends/typescript/index.js";
import type { IrFunction } from "../../../src/ir/ir.js";
import { callsOf } from "../../../src/ir/operands.js";
import type { SourceFile, SourceHost } from "../../../src/ir/source.js";

export const RUNTIME = "eslint-plugin-kmap/runtime";

export interface Project {
  /** By absolute path. The first is the file under test. */
  readonly files: Record<string, string>;
  /** Symbolic links to folders. */
  readonly links?: Record<string, string>;
  readonly behavesLike?: Record<string, string>;
  readonly tsconfig?: string;
}

/** Sees later changes to `files`, and notes each path that is read. */
export function memoryHost({ files, links = {} }: Project, reads: string[] = []): SourceHost {
  const sources = new Map<string, SourceFile>();
  const realPath = (path: string): string => {
    const link = Object.keys(links).find((from) => `${path}/`.startsWith(`${from}/`));
    return link ? links[link] + path.slice(link.length) : path;
  };
  return {
    read(path) {
      reads.push(path);
      const text = files[realPath(path)];
      if (text === undefined) return undefined;
      if (sources.get(path)?.text !== text) sources.set(path, { path, text, language: "typescript" });
      return sources.get(path);
    },
    isFile: (path) => realPath(path) in files,
    realPath,
  };
}

export function open(project: Project, host = memoryHost(project), path = Object.keys(project.files)[0]!) {
  const { behavesLike = {}, tsconfig } = project;
  const frontEnd = new TypeScriptFrontEnd({ files: [path], host, behavesLike, tsconfig });
  return { frontEnd, source: host.read(path)! };
}

export function lower(project: Project | string): IrFunction[] {
  const { frontEnd, source } = open(
    typeof project === "string" ? { files: { "/p/main.ts": project } } : project,
  );
  return frontEnd.newProgram().functionsOf(source);
}

/** The API functions that `fn` calls, itself or through functions that are known before it runs. */
export function apiCallsOf(fn: IrFunction, seen = new Set([fn])): string[] {
  return callsOf(fn).flatMap(({ callee }) => {
    if (callee.kind === "api") return [callee.name];
    const target = callee.kind === "method" ? callee.declared : callee;
    const body = target?.kind === "function" ? target.body() : undefined;
    return body && !seen.has(body) ? apiCallsOf(body, seen.add(body)) : [];
  });
}
