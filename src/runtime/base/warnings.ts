const printed = new Set<string>();

export function printWarning(text: string): void {
  process.emitWarning(text, "HighmemWarning");
}

/** Prints each text once in the life of the process. */
export function printWarningOnce(text: string): void {
  if (!printed.has(text)) printWarning(text);
  printed.add(text);
}
