// Prints measurements as the rows of a Markdown table.

const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));
const duration = (seconds) => (seconds < 1 ? `${figure(seconds * 1000)} ms` : `${figure(seconds)} s`);
const cost = ({ seconds, mebibytes }) => `${duration(seconds)}, ${mebibytes.toFixed(0)} MiB`;
const line = (cells) => `| ${cells.join(" | ")} |`;

const COLUMNS = ["row", "work", "cost", "beside", "its cost", "ratio", "CPU ratio", "target", "met"];

export const HEADER = `${line(COLUMNS)}\n${line(COLUMNS.map(() => "---"))}`;

export function formatRow(name, { work, peer, ours, theirs, target }) {
  const ratioOf = (key) => ours[key] / theirs[key];
  const limits = [
    [ratioOf("seconds"), target.ratio, "×"],
    [ours.mebibytes, target.mebibytes, " MiB"],
    [ratioOf("mebibytes"), target.memoryRatio, "× the memory"],
  ].filter(([, limit]) => limit !== undefined);
  return line([
    `\`${name}\``,
    work,
    cost(ours),
    peer,
    cost(theirs),
    `${figure(ratioOf("seconds"))}×`,
    theirs.cpuSeconds === undefined ? "" : `${figure(ratioOf("cpuSeconds"))}×`,
    limits.map(([, limit, unit]) => limit + unit).join(", "),
    limits.map(([reached, limit]) => (reached <= limit ? "yes" : "no")).join(", "),
  ]);
}
