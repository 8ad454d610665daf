// The command on ten times the input, beside itself on the usual size.
import { kmapLint, sideBySide } from "../measure.js";
import { branching, callChain, project } from "../sources.js";
import { workspace } from "../workspace.js";

function scalingRow(generate, usual, describe) {
  return ({ runs }) => {
    const commands = [10 * usual, usual].map((size) =>
      kmapLint(workspace(generate(size)), '"skipped": []', "--format", "json", "src"),
    );
    const [ours, theirs] = sideBySide(commands, runs);
    const [work, peer] = [10 * usual, usual].map((size) => describe(size.toLocaleString("en")));
    return [{ work: `\`kmap-lint\`, ${work}`, peer, ours, theirs, target: { ratio: 12, memoryRatio: 10 } }];
  };
}

export const SCALING_ROWS = {
  "scale-files": scalingRow(project, 200, (size) => `${size} files`),
  "scale-branches": scalingRow(branching, 20, (size) => `${size} branches a function`),
  "scale-depth": scalingRow(callChain, 10, (size) => `calls ${size} deep`),
};
