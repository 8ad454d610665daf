// The runtime's checks beside V8's own stack trace, and large machines and crowds beside small ones.
import { join } from "node:path";
import { ROOT, medianCost, node, runOnce } from "../measure.js";

const ROUNDS = 1_000_000;
const TASKS = 2500;

/** Each side is a name from bench/runtime.js and a size. It times itself, so Node's start is left out. */
function compare(sides, runs) {
  const measure = ([name, size]) => {
    const { mebibytes, stdout } = runOnce(node(ROOT, join(ROOT, "bench/runtime.js"), name, String(size)));
    return { ...JSON.parse(stdout), mebibytes };
  };
  const rounds = Array.from({ length: runs }, () => sides.map(measure));
  const [ours, theirs] = sides.map((_, at) => medianCost(rounds.map((round) => round[at])));
  return { ours, theirs };
}

function checkedRound({ runs }) {
  const costs = compare(
    [
      ["round", ROUNDS],
      ["error", ROUNDS],
    ],
    runs,
  );
  const work = "map, copy 4 KiB, unmap, a million times";
  return [{ work, peer: "as many `new Error()`", ...costs, target: { ratio: 1 } }];
}

function largeMachines({ runs }) {
  const costs = compare(
    [65_536, 64].map((mebibytes) => ["machines", mebibytes]),
    runs,
  );
  const target = { ratio: 2, memoryRatio: 2 };
  return [{ work: "1,000 machines of 64 GiB each run a task", peer: "machines of 64 MiB", ...costs, target }];
}

function crowdRow(name, what) {
  return ({ runs }) => {
    const sizes = [10 * TASKS, TASKS];
    const [many, few] = sizes.map((size) => `${size.toLocaleString("en")} tasks`);
    const costs = compare(
      sizes.map((size) => [name, size]),
      runs,
    );
    return [{ work: `${many} wait for ${what}`, peer: few, ...costs, target: { ratio: 12 } }];
  };
}

export const RUNTIME_ROWS = {
  "runtime-round": checkedRound,
  "runtime-start": largeMachines,
  "runtime-pool": crowdRow("pool", "the pool"),
  "runtime-promise": crowdRow("promise", "one promise"),
};
