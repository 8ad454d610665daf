/**
 * Decides how each `#if` in a function is read. One whose arms hold whole statements stays, and becomes
 * a branch. One that cuts through a statement cannot be parsed, so the function is read once for each
 * way in which such conditions can turn out.
 */
import { UnsupportedCode } from "./node.js";
import { readDirective, type Token } from "./tokens.js";

export interface Configuration {
  readonly assumptions: ReadonlyMap<string, boolean>;
  readonly tokens: readonly Token[];
}

interface Arm {
  /** Positions of its directive and of the next one. */
  readonly start: number;
  end: number;
  /** It is taken if `name` has this `value`. An `#else` has none. */
  readonly test?: { readonly name: string; readonly value: boolean };
}

type Conditional = readonly Arm[];

const MAX_CUTTING_CONDITIONS = 4;
const SIMPLE_TEST = /^(!?)\s*(?:(?:defined|IS_ENABLED)\b\s*\(?\s*)?(\w+)\s*\)?$/;
const BRACKETS: Readonly<Record<string, number>> = { "(": 1, "{": 1, ")": -1, "}": -1 };

function testOf(keyword: string, operand: string): Arm["test"] {
  if (keyword === "else") return undefined;
  const [, negation, name = operand] = SIMPLE_TEST.exec(operand) ?? [];
  return { name, value: !negation && !keyword.endsWith("ndef") };
}

function findConditionals(tokens: readonly Token[]): Conditional[] {
  const complete: Conditional[] = [];
  const open: Arm[][] = [];
  tokens.forEach((token, at) => {
    if (token.kind !== "directive") return;
    const { keyword, operand } = readDirective(token.text);
    const arm = { start: at, end: at, test: testOf(keyword, operand) };
    if (keyword.startsWith("if")) return void open.push([arm]);
    const arms = open.at(-1);
    const previous = arms?.at(-1);
    if (!arms || !previous || !(keyword.startsWith("el") || keyword === "endif")) return;
    previous.end = at;
    if (keyword === "endif") complete.push(open.pop() ?? []);
    else arms.push(arm);
  });
  return complete;
}

function nearestCode(tokens: readonly Token[], from: number, step: 1 | -1): number {
  let at = from;
  while (tokens[at]?.kind === "directive") at += step;
  return at;
}

/** Whether the token at `position` ends a statement or a label, or opens a block. */
export function isStatementBoundary(tokens: readonly Token[], position: number): boolean {
  const isPunctuation = (at: number): boolean => /^[;{}]$/.test(tokens[at]?.text ?? ";");
  if (tokens[position]?.text !== ":") return isPunctuation(position);
  let at = position;
  while (!isPunctuation(at) && tokens[at]?.text !== "?") at--;
  return isPunctuation(at);
}

function holdsWholeStatements(tokens: readonly Token[], { start, end }: Arm): boolean {
  let depth = 0;
  for (let at = start; at < end && depth >= 0; at++) depth += BRACKETS[tokens[at]?.text ?? ""] ?? 0;
  return (
    depth === 0 &&
    [start, end].every(
      (edge) =>
        isStatementBoundary(tokens, nearestCode(tokens, edge, -1)) &&
        tokens[nearestCode(tokens, edge, 1)]?.text !== "else",
    )
  );
}

const isConstant = (name: string): boolean => /^\d+$/.test(name);

/** Reads `tokens` under the assumptions, which decide every conditional but those in `branches`. */
function select(
  tokens: readonly Token[],
  branches: readonly Conditional[],
  decided: readonly Conditional[],
  assumptions: ReadonlyMap<string, boolean>,
): Token[] {
  const isKept = tokens.map(({ kind }) => kind !== "directive");
  tokens.forEach(({ kind, text }, at) => {
    // What a file of statements does is not known, and the lowering says so.
    if (kind === "directive" && /^#\s*include/.test(text))
      isKept[at] = tokens[nearestCode(tokens, at, -1)]?.text === ";";
  });
  for (const { start, end } of branches.flat()) isKept[start] = isKept[end] = true;
  for (const arms of decided) {
    const taken = arms.find(
      ({ test }) => !test || test.value === (assumptions.get(test.name) ?? Number(test.name) !== 0),
    );
    for (const arm of arms) if (arm !== taken) isKept.fill(false, arm.start, arm.end);
  }
  return tokens.filter((_, at) => isKept[at]);
}

export function configurationsOf(tokens: readonly Token[]): Configuration[] {
  const branches: Conditional[] = [];
  const decided: Conditional[] = [];
  for (const arms of findConditionals(tokens)) {
    // What `#if 0` hides need not be C at all.
    const isBranch = arms.every(
      (arm) => !isConstant(arm.test?.name ?? "") && holdsWholeStatements(tokens, arm),
    );
    (isBranch ? branches : decided).push(arms);
  }
  const tested = decided.flat().flatMap(({ test }) => (test && !isConstant(test.name) ? [test.name] : []));
  const names = [...new Set(tested)];
  if (names.length > MAX_CUTTING_CONDITIONS) {
    throw new UnsupportedCode(
      `more than ${MAX_CUTTING_CONDITIONS} \`#if\` conditions cut through its statements`,
    );
  }
  return Array.from({ length: 2 ** names.length }, (_, bits) => {
    const assumptions = new Map(names.map((name, at) => [name, !(bits & (1 << at))]));
    return { assumptions, tokens: select(tokens, branches, decided, assumptions) };
  });
}
