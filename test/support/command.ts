import type { Report } from "../../src/analyzer/index.js";
import { main } from "../../src/cli/main.js";

export interface CommandResult {
  readonly code: number;
  readonly stdout: string;
  readonly stdoutBytes: Buffer;
  readonly stderr: string;
}

interface Surroundings {
  readonly stdin?: string | Buffer;
  readonly isTTY?: boolean;
  readonly env?: Readonly<Record<string, string>>;
}

/** Runs `kmap-lint` in this process. */
export async function kmapLint(
  cwd: string,
  args: string[] = [],
  { stdin = "", isTTY = false, env = {} }: Surroundings = {},
): Promise<CommandResult> {
  const out: Buffer[] = [];
  const err: Buffer[] = [];
  const code = await main(args, {
    cwd,
    env,
    stdout: { isTTY, write: (data) => out.push(Buffer.from(data)) },
    stderr: { write: (data) => err.push(Buffer.from(data)) },
    readStdin: async () => Buffer.from(stdin),
  });
  const stdoutBytes = Buffer.concat(out);
  return { code, stdout: stdoutBytes.toString(), stdoutBytes, stderr: Buffer.concat(err).toString() };
}

export async function jsonReport(cwd: string, args: string[] = []): Promise<Report> {
  return JSON.parse((await kmapLint(cwd, ["--format", "json", ...args])).stdout);
}

/** Each finding as `file:line rule`. */
export function places({ findings }: Pick<Report, "findings">): string[] {
  return findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
}
