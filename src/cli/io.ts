import { printable } from "./printable.js";

export interface Output {
  readonly isTTY?: boolean;
  write(data: string | Uint8Array): unknown;
}

/** The command's surroundings. */
export interface Io {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly stdout: Output;
  readonly stderr: Output;
  readStdin(): Promise<Buffer>;
}

/** One line on standard error, so that standard output holds only the report. */
export function tell(io: Io, message: string): void {
  io.stderr.write(`kmap-lint: ${printable(message)}\n`);
}

export function isTerminal(io: Io, output: Output): boolean {
  return output.isTTY === true && io.env.TERM !== "dumb";
}
