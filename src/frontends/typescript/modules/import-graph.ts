/** Follows imports by text alone, to tell which files are worth parsing. */
import type { SourceFile, SourceHost } from "../../../ir/source.js";
import { memo } from "../../../util/maps.js";
import { readIfPossible } from "./files.js";
import { type Resolver, RUNTIME } from "./resolver.js";

/** Also matches in comments and strings, which can only cause a needless parse. */
const IMPORT = /\b(?:from|import|require)(?:[\s(]|\/\*[^*]*\*+\/|\/\/.*\n)*["'`]([^"'`\n]+)["'`]/g;

const specifiers = new WeakMap<SourceFile, readonly string[]>();

function specifiersIn(file: SourceFile): readonly string[] {
  return memo(specifiers, file, () => Array.from(file.text.matchAll(IMPORT), (match) => match[1] ?? ""));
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
    private readonly quiet: Set<string>,
  ) {
    this.markers = [RUNTIME, ...apiNames.map((name) => name.slice(name.lastIndexOf(".") + 1))];
  }

  read(path: string): SourceFile | undefined {
    return memo(this.files, path, () => readIfPossible(this.host, path));
  }

  reachesApi(file: SourceFile): boolean {
    return memo(this.verdicts, file.path, () => this.search(file.path));
  }

  /** Every file that `file` imports, directly or not. */
  dependenciesOf(file: SourceFile): Set<string> {
    const found = new Set([file.path]);
    for (const path of found) {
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
        if (!importers.has(imported) && !this.quiet.has(imported)) importers.set(imported, path);
      }
    }
    for (const path of importers.keys()) this.quiet.add(path);
    return false;
  }

  private mentionsApi(path: string): boolean {
    const file = this.read(path);
    return this.markers.some((marker) => file?.text.includes(marker));
  }

  private importsOf(path: string): string[] {
    const file = this.read(path);
    return file
      ? specifiersIn(file).flatMap((specifier) => this.resolver.resolve(specifier, path) ?? [])
      : [];
  }
}
