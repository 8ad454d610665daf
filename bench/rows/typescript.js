// The plugin beside ESLint alone, and the command beside the compiler.
import { join } from "node:path";
import { ROOT, kmapLint, medianCost, node, runOnce, sideBySide } from "../measure.js";
import { modulePath, project, typescriptModule } from "../sources.js";
import { workspace } from "../workspace.js";

const FILES = 1000;
const CONFIGS = ["with.js", "without.js"];
const PEER = "without the plugin";

const eslint = (cwd, config) => node(cwd, "node_modules/eslint/bin/eslint.js", "--config", config, ".");

function eslintRow(work, maps, target) {
  return ({ runs }) => {
    const cwd = workspace(project(FILES, { maps }));
    const commands = CONFIGS.map((config) => eslint(cwd, config));
    const [ours, theirs] = sideBySide(commands, runs);
    return [{ work, peer: PEER, ours, theirs, target }];
  };
}

function besideCompiler({ runs }) {
  const cwd = workspace(project(FILES));
  const tsc = node(cwd, "node_modules/typescript/bin/tsc", "--noEmit");
  const [ours, theirs] = sideBySide([kmapLint(cwd, '"skipped": []', "--format", "json", "src"), tsc], runs);
  const work = "`kmap-lint`, 100,000 lines that map";
  return [{ work, peer: "`tsc --noEmit`", ours, theirs, target: { ratio: 0.7 } }];
}

function relint({ runs }) {
  const edited = 10;
  return [100, 10_000].map((size) => {
    const path = modulePath(edited);
    const cwd = workspace({ ...project(size), [path]: typescriptModule(edited, { hundreds: 6 }) });
    const session = (config) => {
      const { mebibytes, stdout } = runOnce(node(cwd, join(ROOT, "bench/relint.js"), config, path));
      return { ...JSON.parse(stdout), mebibytes };
    };
    const rounds = Array.from({ length: runs }, () => CONFIGS.map(session));
    const [ours, theirs] = CONFIGS.map((_, at) => medianCost(rounds.map((round) => round[at])));
    const work = `an edited 500-line file, among ${size.toLocaleString("en")}`;
    return { work, peer: PEER, ours, theirs, target: { ratio: 1.5 } };
  });
}

export const TYPESCRIPT_ROWS = {
  "eslint-plain": eslintRow("`eslint .`, 1,000 files that never map", false, { ratio: 1.05 }),
  "eslint-mapping": eslintRow("`eslint .`, 1,000 files that all map", true, { ratio: 1.3 }),
  tsc: besideCompiler,
  relint,
};
