/** Follows imports by text alone, to tell which files are worth parsing. */
import type { SourceFile, SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { readIfPossible } from "./files.js";
import { type Import, type Resolver, RUNTIME } from "./resolver.js";
import type { ImportMemory } from "./sweep.js";
import { type Vocabulary, vocabularyOf } from "./vocabulary.js";

/** Also matches in comments and strings, which can only cause a needless parse. */
const IMPORT = /\b(from|import|require)(?:[\s(]|\/\*[^*]*\*+\/|\/\/.*\n)*["'`]([^"'`\n]+)["'`]/g;
/** The start of a line on which an import is in a comment, takes only types or names nothing. */
const GIVES_NO_VALUE = /^\s*(?:\/\/|\/?\*|(?:import|export)\s+type\s|import\s*["'])/;
/** Longer than the indentation and the names of any line that is written by hand. */
const LONGEST_LINE = 400;

interface ImportText extends Import {
  readonly givesValue: boolean;
}

const imports = new WeakMap<SourceFile, readonly ImportText[]>();

function importsIn(file: SourceFile): readonly ImportText[] {
  const { path, text } = file;
  return memo(imports, file, () =>
    Array.from(text.matchAll(IMPORT), ({ 0: whole, 1: keyword, 2: specifier = "", index }) => {
      const before = text.slice(Math.max(0, index - LONGEST_LINE), index);
      const line = before.slice(before.lastIndexOf("\n") + 1) + whole;
      const isRequire = keyword === "require" || compilesToRequire(path);
      return { specifier, isRequire, givesValue: !GIVES_NO_VALUE.test(line) };
    }),
  );
}

export function compilesToRequire(path: string): boolean {
  return path.endsWith(".cts");
}

export class ImportGraph {
  private readonly files = new Map<string, SourceFile | undefined>();
  private readonly reaching = new Set([RUNTIME]);
  private readonly verdicts = new Map<string, boolean>();
  private readonly markers: readonly string[];

  /** A file that mentions one of `apiNames` reaches the API without importing it. */
  constructor(
    private readonly host: SourceHost,
    readonly resolver: Resolver,
    apiNames: readonly string[],
    private readonly memory: ImportMemory,
  ) {
    this.markers = [RUNTIME, ...apiNames.map((name) => name.slice(name.lastIndexOf(".") + 1))];
  }

  read(path: string): SourceFile | undefined {
    return memo(this.files, path, () => readIfPossible(this.host, path));
  }

  vocabularyAt(path: string): Vocabulary | undefined {
    return memo(this.memory.vocabularies, path, () => {
      const file = this.read(path);
      return file && vocabularyOf(file);
    });
  }

  reachesApi(file: SourceFile): boolean {
    return memo(this.verdicts, file.path, () => this.search(file.path));
  }

  /** Every file that `file` imports, directly or not, nearest first. The search ends once it has `most`. */
  dependenciesOf(file: SourceFile, most = Infinity): Set<string> {
    const found = new Set([file.path]);
    for (const path of found) {
      if (found.size > most) break;
      for (const imported of this.importsOf(path)) if (imported !== RUNTIME) found.add(imported);
    }
    found.delete(file.path);
    return found;
  }

  /** Breadth first, so that a file near the API costs little however much else it imports. */
  private search(start: string): boolean {
    const importers = new Map<string, string | undefined>([[start, undefined]]);
    for (const path of importers.keys()) {
      if (this.reaching.has(path) || this.mentionsApi(path)) {
        for (let on: string | undefined = path; on; on = importers.get(on)) this.reaching.add(on);
        return true;
      }

      for (const imported of this.importsOf(path)) {
        if (!importers.has(imported) && !this.memory.quiet.has(imported)) importers.set(imported, path);
      }
    }
    for (const path of importers.keys()) this.memory.quiet.add(path);
    return false;
  }

  private mentionsApi(path: string): boolean {
    const file = this.read(path);
    return this.markers.some((marker) => file?.text.includes(marker));
  }

  /** A module that cannot be found counts as the runtime, since it may well map. */
  private importsOf(path: string): readonly string[] {
    return memo(this.memory.imports, path, () => {
      const file = this.read(path);
      return (file ? importsIn(file) : []).flatMap((request) => {
        const found = this.resolver.resolve(request, path);
        if (typeof found !== "object") return found ?? [];
        return request.givesValue ? RUNTIME : [];
      });
    });
  }
}
