/** What `--changed-since` and `--new-since` do to a run. */
import { plural } from "../../../rules/shared/wording.js";
import { UsageError } from "../../analyzer/errors.js";
import { type CheckOutcome, narrowed } from "../../analyzer/findings/tally.js";
import type { Flags } from "../arguments.js";
import { compare, entryFor } from "../baseline/entries.js";
import { type Io, tell } from "../io.js";
import { type Comparison, checkBase } from "./base.js";
import { affectedFiles } from "./changed-since.js";
import { Changes } from "./changes.js";

/** Learns from a run's first outcome what to leave out, of that one and of any after fixes. */
export type History = (first: CheckOutcome) => Promise<(outcome: CheckOutcome) => CheckOutcome>;

type Surroundings = Omit<Comparison, "changes">;

export function changedSince(ref: string, surroundings: Surroundings, flags: Flags): History {
  const changes = changesFor("--changed-since", ref, surroundings);
  return async (first) => {
    const isWanted = await affectedFiles(first, { ...surroundings, changes }, flags);
    return (outcome) => narrowed(outcome, isWanted);
  };
}

export function newSince(ref: string, surroundings: Surroundings, io: Io): History {
  const changes = changesFor("--new-since", ref, surroundings);
  return async (first) => {
    const files = first.diagnostics.map(({ site }) => site.file.path);
    if (files.length === 0) return (outcome) => outcome;
    const base = await checkBase(changes.knownToGit(files), { ...surroundings, changes });
    const known = base.diagnostics.map(entryFor);
    const rules = new Set(known.map(({ rule }) => rule));
    const { fresh } = compare(known, first, rules);
    tell(io, `--new-since hides ${plural(files.length - fresh.length, "finding")} that ${ref} has too`);
    return (outcome) => ({ ...outcome, diagnostics: fresh });
  };
}

function changesFor(flag: string, ref: string, { paths, cwd }: Surroundings): Changes {
  try {
    return new Changes(ref, paths, cwd);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${flag}: ${error.message}`, { cause: error }) : error;
  }
}
