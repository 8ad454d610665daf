#!/usr/bin/env node
import { causeOf, errorCode } from "../analyzer/errors.js";
import { EXIT, main } from "./main.js";
import { tuneV8 } from "./v8-flags.js";

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    // A reader such as `head` may stop early, which changes nothing about the result.
    if (errorCode(error) === "EPIPE") return;
    if (stream === process.stdout)
      process.stderr.write(`kmap-lint: cannot write output: ${causeOf(error)}\n`);
    process.exit(EXIT.couldNotRun);
  });
}

tuneV8();
process.exitCode = await main(process.argv.slice(2), {
  cwd: process.cwd(),
  env: process.env,
  stdout: process.stdout,
  stderr: process.stderr,
  readStdin: async () => (await import("node:stream/consumers")).buffer(process.stdin),
});
