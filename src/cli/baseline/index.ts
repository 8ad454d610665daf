/** What `--baseline` and `--update-baseline` do to a run. */
import { plural } from "../../../rules/shared/wording.js";
import { locate, relativePath } from "../../analyzer/files/paths.js";
import type { Settings } from "../../analyzer/settings/settings.js";
import { UNUSED_SUPPRESSION } from "../../analyzer/findings/suppression.js";
import type { CheckOutcome } from "../../analyzer/findings/tally.js";
import type { Arguments } from "../arguments.js";
import { Baseline } from "./file.js";
import { type Io, tell } from "../io.js";

/** Reads the baseline now, and gives the function that takes its findings out of an outcome. */
export function openBaseline(
  name: string,
  { flags }: Arguments,
  settings: Settings,
  io: Io,
): (outcome: CheckOutcome) => CheckOutcome {
  const updates = flags["update-baseline"] === true;
  const stored = Baseline.read(locate(io.cwd, name), io.cwd, updates);
  const rules = new Set(settings.rules.map(({ rule }) => rule.name));
  if (flags["report-unused-suppressions"]) rules.add(UNUSED_SUPPRESSION);

  return (outcome) => {
    const baseline = updates ? stored.update(outcome, rules) : stored;
    const { fresh, stale } = baseline.compare(outcome, rules);
    const known = plural(outcome.diagnostics.length - fresh.length, "finding");
    tell(io, updates ? `recorded ${known} in the baseline` : `the baseline hides ${known}`);
    for (const { file, rule, function: name } of stale) {
      tell(io, `${relativePath(io.cwd, file)}: stale baseline entry: ${rule} in \`${name}\` is gone`);
    }
    if (stale.length > 0) tell(io, "--update-baseline removes stale entries");
    return { ...outcome, diagnostics: fresh };
  };
}
