/** `kmap-lint --lsp`: a language server for C, TypeScript and JavaScript. */
import { fileURLToPath } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  CodeActionKind,
  type Connection,
  DidChangeWatchedFilesNotification,
  type InitializeParams,
  type InitializeResult,
  TextDocumentSyncKind,
  TextDocuments,
  createConnection,
} from "vscode-languageserver/node";
import { languageOf } from "../../analyzer/files/paths.js";
import { PACKAGE } from "../../analyzer/package-files.js";
import type { Language } from "../../ir/source.js";
import type { Arguments } from "../arguments.js";
import { type FileOutcome, checkDocuments } from "./check-documents.js";
import { actionsAt, diagnosticsOf, hoverAt } from "./presentation.js";
import { Schedule } from "./schedule.js";

const WATCHED = "**/*.{c,h,ts,mts,cts,tsx,js,mjs,cjs,jsx,json}";

export function serve(
  args: Arguments,
  cwd: string,
  connection = createConnection(process.stdin, process.stdout),
): void {
  new Server(args, cwd, connection).listen();
}

/** Undefined for a text that has no file, or is on another machine. */
function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

function languageAt(uri: string): Language | undefined {
  return languageOf(pathOf(uri) ?? "");
}

class Server {
  readonly #documents = new TextDocuments(TextDocument);
  /** By URI, each with the text that it is for. */
  readonly #results = new Map<string, { text: string; outcome: FileOutcome }>();
  /** Any open file may call into any other of its language, so they are checked together. */
  readonly #schedules: Readonly<Record<Language, Schedule>> = {
    c: new Schedule(() => this.#check("c")),
    typescript: new Schedule(() => this.#check("typescript")),
  };
  #folders: readonly string[] = [];

  constructor(
    private readonly args: Arguments,
    private readonly cwd: string,
    private readonly connection: Connection,
  ) {}

  listen(): void {
    const { connection } = this;
    const documents = this.#documents;
    connection.onInitialize((params) => this.#initialize(params));
    connection.onDidChangeWatchedFiles(({ changes }) => changes.forEach(({ uri }) => this.#refresh(uri)));
    documents.onDidOpen(({ document }) => this.#refresh(document.uri));
    documents.onDidSave(({ document }) => this.#refresh(document.uri));
    documents.onDidChangeContent(({ document }) => this.#scheduleOf(document.uri)?.requestIfQuick());
    documents.onDidClose(({ document: { uri } }) => {
      if (this.#results.delete(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
      this.#scheduleOf(uri)?.requestIfQuick();
    });
    connection.onHover(async ({ textDocument: { uri }, position }) => {
      const current = await this.#current(uri);
      return current && hoverAt(current.outcome, current.document.offsetAt(position));
    });
    connection.onCodeAction(async ({ textDocument: { uri }, range }) => {
      const { outcome, document } = (await this.#current(uri)) ?? {};
      if (!outcome || !document) return [];
      return actionsAt(outcome, uri, document.offsetAt(range.start), document.offsetAt(range.end));
    });
    documents.listen(connection);
    connection.listen();
  }

  #initialize({ workspaceFolders, rootUri, capabilities }: InitializeParams): InitializeResult {
    const { connection } = this;
    const uris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    this.#folders = uris.flatMap((uri) => pathOf(uri) ?? []);
    if (capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
      connection.onInitialized(() => {
        connection.client
          .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: WATCHED }] })
          .catch(() => connection.console.warn("files that change outside the editor are not watched"));
      });
    }
    return {
      serverInfo: { name: "kmap-lint", version: PACKAGE.version },
      capabilities: {
        textDocumentSync: { openClose: true, save: true, change: TextDocumentSyncKind.Incremental },
        codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
        hoverProvider: true,
      },
    };
  }

  #scheduleOf(uri: string): Schedule | undefined {
    const language = languageAt(uri);
    return language && this.#schedules[language];
  }

  /** A file of neither language may be a setting of both. */
  #refresh(uri: string): void {
    const own = this.#scheduleOf(uri);
    for (const schedule of own ? [own] : Object.values(this.#schedules)) schedule.request();
  }

  /** Undefined if the text has changed since it was checked, for then no offset holds. */
  async #current(uri: string): Promise<{ document: TextDocument; outcome: FileOutcome } | undefined> {
    await this.#scheduleOf(uri)?.settle();
    const document = this.#documents.get(uri);
    const result = this.#results.get(uri);
    return document && result?.text === document.getText()
      ? { document, outcome: result.outcome }
      : undefined;
  }

  async #check(language: Language): Promise<void> {
    const { args, cwd, connection } = this;
    const open = this.#documents.all().flatMap((document) => {
      const { uri, version } = document;
      const path = pathOf(uri);
      return path && languageOf(path) === language ? { uri, version, path, text: document.getText() } : [];
    });
    const texts = new Map(open.map(({ path, text }) => [path, text]));
    const outcomes = await checkDocuments(texts, { args, cwd, folders: this.#folders });
    for (const { uri, version, path, text } of open) {
      const outcome = outcomes.get(path);
      if (!outcome || !this.#documents.get(uri)) continue;
      this.#results.set(uri, { text, outcome });
      void connection.sendDiagnostics({ uri, version, diagnostics: diagnosticsOf(outcome, args.flags) });
    }
  }
}
