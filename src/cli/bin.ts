#!/usr/bin/env node
import { buffer } from "node:stream/consumers";
import { causeOf, errorCode } from "../analyzer/errors.js";
import { EXIT, main } from "./main.js";

for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error) => {
    // A reader such as `head` may stop early, which changes nothing about the result.
    if (errorCode(error) === "EPIPE") return;
    if (stream === process.stdout)
      process.stderr.write(`kmap-lint: cannot write output: ${causeOf(error)}\n`);
    process.exit(EXIT.couldNotRun);
  });
}

process.exitCode = await main(process.argv.slice(2), {
  cwd: process.cwd(),
  env: process.env,
  stdout: process.stdout,
  stderr: process.stderr,
  readStdin: () => buffer(process.stdin),
});
