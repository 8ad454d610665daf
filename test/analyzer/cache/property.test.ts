// Whatever has happened to a tree, and whatever was asked before, the cache changes no result.
import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { kmapLint } from "../../support/command.js";
import { workspace, writeFiles } from "../../support/workspace.js";
import { PATHS, type Piece, SCAFFOLD, piece, pieces, textOf } from "./trees.js";

afterEach(() => vi.restoreAllMocks());

type Tree = ReadonlyMap<string, readonly Piece[]>;

const path = fc.constantFrom(...PATHS);
const tree = fc
  .tuple(...PATHS.map(() => pieces))
  .map((all): Tree => new Map(PATHS.map((name, at) => [name, all[at]!])));

const edit = fc.oneof(
  { weight: 6, arbitrary: fc.record({ kind: fc.constant("define" as const), path, piece }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant("undefine" as const), path }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constantFrom("delete" as const, "touch" as const), path }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant("rename" as const), path, to: path }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant("switch back" as const), path }) },
);

const request = fc.record({
  kind: fc.constantFrom("tree", "tree", "tree", "file", "unsaved", "kbuild"),
  path,
  unsaved: pieces,
  flags: fc.constantFrom([], [], [], [], ["--rule", "no-deprecated=off"], ["--preset", "verified"]),
  include: fc.constantFrom("fs/a", "fs/b", "mm"),
});

type ValueOf<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;

function edited(before: Tree, change: ValueOf<typeof edit>, first: Tree): Tree {
  if (change.kind === "switch back") return first;
  const after = new Map(before);
  const parts = before.get(change.path) ?? [];
  after.delete(change.path);
  if (change.kind === "define")
    after.set(change.path, [change.piece, ...parts.filter(({ name }) => name !== change.piece.name)]);
  else if (change.kind === "undefine") after.set(change.path, parts.slice(1));
  else if (change.kind === "touch") after.set(change.path, [...parts]);
  else if (change.kind === "rename") after.set(change.to, parts);
  return after;
}

function checkOut(top: string, before: Tree, after: Tree): void {
  for (const name of before.keys()) if (!after.has(name)) rmSync(join(top, name));
  for (const [name, parts] of after)
    if (before.get(name) !== parts) writeFiles(top, { [name]: textOf(name, parts) });
}

function argumentsOf({ kind, path, flags, include }: ValueOf<typeof request>): string[] {
  const build = ["-Iarch/x86/include", "-Iinclude", `-I${include}`, path];
  if (kind === "kbuild") return [...flags, "--show-unverified", "--kbuild", ...build];
  return [
    ...flags,
    "--format=json",
    ...(kind === "unsaved" ? ["--stdin-filename"] : []),
    kind === "tree" ? "." : path,
  ];
}

test("a history of edits and requests", async () => {
  // Files count as settled at once, so that their stamps are relied on.
  const now = Date.now.bind(Date);
  vi.spyOn(Date, "now").mockImplementation(() => now() + 60_000);
  const steps = fc.array(fc.tuple(fc.array(edit, { maxLength: 2 }), request), {
    minLength: 12,
    maxLength: 12,
  });
  let findings = 0;
  const property = fc.asyncProperty(tree, steps, async (first, history) => {
    const [top, env] = [workspace(SCAFFOLD), { XDG_CACHE_HOME: workspace(), KMAP_LINT_DEBUG: "1" }];
    let current = first;
    checkOut(top, new Map(), first);
    for (const [changes, asked] of history) {
      const next = changes.reduce((before, change) => edited(before, change, first), current);
      checkOut(top, current, next);
      current = next;
      const surroundings = { env, stdin: textOf(asked.path, asked.unsaved) };
      const plain = await kmapLint(top, ["--no-cache", ...argumentsOf(asked)], surroundings);
      const cached = await kmapLint(top, argumentsOf(asked), surroundings);
      expect(cached.stdout + cached.stderr).toBe(plain.stdout + plain.stderr);
      findings += plain.stdout.split('"rule"').length - 1;
    }
  });
  const numRuns = Number(process.env.KMAP_EDITS ?? 20);
  await fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  expect(findings).toBeGreaterThan(numRuns);
});
