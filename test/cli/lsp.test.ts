import { join } from "node:path";
import { PassThrough } from "node:stream";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import {
  type CodeAction,
  type Diagnostic,
  type Hover,
  Range,
  StreamMessageReader,
  StreamMessageWriter,
  createConnection,
  createMessageConnection,
} from "vscode-languageserver/node";
import { parseArguments } from "../../src/cli/arguments.js";
import { serve } from "../../src/cli/lsp/index.js";
import { Schedule } from "../../src/cli/lsp/schedule.js";
import * as sample from "../support/samples.js";
import { type Files, workspace, writeFiles } from "../support/workspace.js";

/** An editor with a server in this process. */
async function editor(files: Files = {}, ...flags: string[]) {
  const cwd = workspace(files);
  const [up, down] = [new PassThrough(), new PassThrough()];
  const server = createConnection(new StreamMessageReader(up), new StreamMessageWriter(down));
  serve(parseArguments(["--lsp", ...flags]), cwd, server);
  const client = createMessageConnection(down, up);
  const published = new Map<string, Diagnostic[]>();
  client.onNotification(
    "textDocument/publishDiagnostics",
    ({ uri, diagnostics }) => void published.set(uri, diagnostics),
  );
  client.listen();
  onTestFinished(() => client.dispose());
  const uriOf = (name: string): string => pathToFileURL(join(cwd, name)).href;
  await client.sendRequest("initialize", { processId: null, rootUri: uriOf(""), capabilities: {} });

  let version = 0;
  const tell = (method: string, name: string, document = {}, more = {}) =>
    client.sendNotification(`textDocument/${method}`, {
      textDocument: { uri: uriOf(name), version: ++version, ...document },
      ...more,
    });
  const hover = (name: string, line = 0, character = 0): Promise<Hover | null> =>
    client.sendRequest("textDocument/hover", {
      textDocument: { uri: uriOf(name) },
      position: { line, character },
    });
  /** The answer to a request comes after the check that is due. */
  const diagnostics = async (name: string) => (await hover(name), published.get(uriOf(name)));
  return {
    cwd,
    uriOf,
    hover,
    diagnostics,
    open: (name: string, text: string) => tell("didOpen", name, { languageId: "", text }),
    type: (name: string, text: string) => tell("didChange", name, {}, { contentChanges: [{ text }] }),
    close: (name: string) => tell("didClose", name),
    notice: (name: string) =>
      client.sendNotification("workspace/didChangeWatchedFiles", {
        changes: [{ uri: uriOf(name), type: 2 }],
      }),
    codes: async (name: string) => (await diagnostics(name))?.map(({ code }) => code),
    actions: (name: string, range: Range): Promise<CodeAction[]> =>
      client.sendRequest("textDocument/codeAction", {
        textDocument: { uri: uriOf(name) },
        range,
        context: { diagnostics: [] },
      }),
  };
}

// Loading a parser under a test runner may count as a slow check.
vi.spyOn(process, "cpuUsage").mockReturnValue({ user: 0, system: 0 });

test("unsaved C gets its findings, with the rule and the notes, until it is mended", async () => {
  const { open, type, diagnostics, uriOf } = await editor({ "é a.c": "" });
  await open("é a.c", sample.MISORDERED_C);
  expect(await diagnostics("é a.c")).toMatchObject([
    {
      code: "unmap-order",
      severity: 1,
      range: Range.create(4, 1, 4, 18),
      relatedInformation: [2, 3].map((line) => ({
        location: { uri: uriOf("é a.c"), range: { start: { line } } },
      })),
    },
  ]);
  await type("é a.c", "int one;\n");
  expect(await diagnostics("é a.c")).toEqual([]);
});

test("a caller follows its helper, in the editor and on disk", async () => {
  const { cwd, open, type, close, notice, codes } = await editor({ "helper.ts": sample.PLAIN_HELPER });
  await open("main.ts", sample.CALLER);
  await open("helper.ts", sample.PLAIN_HELPER);
  expect(await codes("main.ts")).toEqual([]);
  await type("helper.ts", sample.MAPPING_HELPER);
  expect(await codes("main.ts")).toEqual(["require-unmap"]);
  await close("helper.ts");
  expect(await codes("main.ts")).toEqual([]);
  writeFiles(cwd, { "helper.ts": sample.MAPPING_HELPER });
  await notice("helper.ts");
  expect(await codes("main.ts")).toEqual(["require-unmap"]);
  writeFiles(cwd, { "kmap-lint.json": '{ "rules": { "require-unmap": "off" } }' });
  await notice("kmap-lint.json");
  expect(await codes("main.ts")).toEqual([]);
});

test.each([
  ["a.c", sample.MISORDERED_C.replaceAll("\n", "\r\n")],
  ["a.ts", `/* \u2028 🙂 */ ${sample.MISORDERED}`],
])("a code action in %s clears its finding", async (name, text) => {
  const { open, type, actions, codes, uriOf } = await editor();
  await open(name, text);
  expect(await actions(name, Range.create(0, 0, 0, 1))).toEqual([]);
  const [action] = await actions(name, Range.create(4, 5, 4, 5));
  const edits = action?.edit?.changes?.[uriOf(name)] ?? [];
  await type(name, TextDocument.applyEdits(TextDocument.create("", "", 0, text), edits));
  expect(await codes(name)).toEqual([]);
});

test("hovering over a map call gives its verdict", async () => {
  const { open, hover, codes } = await editor({}, "--show-unverified");
  await open("a.c", sample.KEPT_C);
  await open("a.ts", sample.LEAKING);
  expect((await hover("a.c", 3, 10))?.contents).toMatchObject({
    value: expect.stringContaining("`vmap` is not verified: "),
  });
  expect((await hover("a.ts", 2, 20))?.contents).toMatchObject({
    value: expect.stringContaining("has a finding"),
  });
  expect(await hover("a.ts", 1, 0)).toBeNull();
  expect(await codes("a.c")).toEqual(["unverified"]);
});

test.each([
  [{}, `${sample.IMPORT}function (`, "syntax error"],
  [{ "kmap-lint.json": "{" }, sample.CLEAN, "kmap-lint.json: not valid JSON"],
  [{ "kmap-lint.json": '{ "tsconfig": "gone.json" }' }, sample.CLEAN, "gone.json: no such"],
])("with %j, code that was not checked does not look clean", async (files, text, cause) => {
  const { open, diagnostics } = await editor(files);
  await open("a.ts", text);
  expect((await diagnostics("a.ts"))?.[0]).toMatchObject({
    code: "skipped",
    message: expect.stringContaining(cause),
  });
});

test("a burst of edits is one check, and after a slow one only a save asks for another", async () => {
  const work = vi.fn(async () => {});
  const schedule = new Schedule(work);
  vi.mocked(process.cpuUsage).mockReturnValue({ user: 9e6, system: 0 });
  schedule.requestIfQuick();
  schedule.requestIfQuick();
  await schedule.settle();
  schedule.requestIfQuick();
  await schedule.settle();
  expect(work).toHaveBeenCalledTimes(1);
  schedule.request();
  await vi.waitFor(() => expect(work).toHaveBeenCalledTimes(2), { timeout: 60_000 });
});
