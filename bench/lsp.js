// `node bench/lsp.js FILE EDITS`: edits a file in the language server, and prints what an edit costs.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { performance } from "node:perf_hooks";
import { pathToFileURL } from "node:url";
import {
  StreamMessageReader,
  StreamMessageWriter,
  createMessageConnection,
} from "vscode-languageserver/node";
import { ROOT, median } from "./measure.js";

const [file, edits] = process.argv.slice(2);
const [uri, text] = [pathToFileURL(resolve(file)).href, readFileSync(file, "utf8")];
const server = spawn(process.execPath, [join(ROOT, "dist/src/cli/bin.js"), "--lsp"]);
const client = createMessageConnection(
  new StreamMessageReader(server.stdout),
  new StreamMessageWriter(server.stdin),
);
client.listen();

/** Gives the seconds from a notification to the diagnostics that answer it. */
async function timed(method, parameters) {
  const started = performance.now();
  const answer = new Promise((done) => client.onNotification("textDocument/publishDiagnostics", done));
  await client.sendNotification(method, parameters);
  // An editor saves too, and the server checks on every change only while that is quick.
  await client.sendNotification("textDocument/didSave", { textDocument: { uri } });
  await answer;
  return (performance.now() - started) / 1000;
}

await client.sendRequest("initialize", { processId: process.pid, rootUri: null, capabilities: {} });
await timed("textDocument/didOpen", { textDocument: { uri, languageId: "c", version: 0, text } });
const seconds = [];
for (let version = 1; version <= Number(edits); version++) {
  const contentChanges = [{ text: `/* edit ${version} */\n${text}` }];
  seconds.push(await timed("textDocument/didChange", { textDocument: { uri, version }, contentChanges }));
}
await client.sendRequest("shutdown");
await client.sendNotification("exit");
console.log(JSON.stringify({ seconds: median(seconds) }));
