/** Keeps file names and source text from acting on a terminal or a CI runner. */

/** Control characters, and those that break a line or turn the direction of text around. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
/** GitHub's and Azure's runners obey these anywhere in a line. */
const RUNNER_COMMAND = /#(?=#(?:vso)?\[)/g;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** On one line, with each unsafe character spelled as in JSON. */
export function printable(text: string): string {
  return text.replace(UNSAFE, escaped).replace(RUNNER_COMMAND, escaped);
}

/** For a path that starts a line, where `::` would begin a workflow command. */
export function printablePath(path: string): string {
  return printable(/^\s*::/.test(path) ? `./${path}` : path);
}

/** Keeps line breaks and tabs. */
export function printableLines(text: string): string {
  return text.replace(/[^\t\r\n]+|\r(?!\n)/g, printable);
}

/** Parses back to exactly `value`. */
export function printableJson(value: unknown): string {
  return `${printableLines(JSON.stringify(value, undefined, 2))}\n`;
}
