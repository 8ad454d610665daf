// Compares a report with a list of corpus/. No line plays a part, so that a point release changes little.

const LABELS = ["real", "false-alarm", "unread"];

const keyOf = (entry) => `${entry.file} ${entry.function} ${entry.rule}`;
const isReported = (entry) => !entry.missed;

function countsOf({ findings, mappings = [], skipped, errors }) {
  const counts = { verified: 0, finding: 0, unverified: 0 };
  for (const { verdict } of mappings) counts[verdict]++;
  for (const kind of mappings.flatMap(({ reason }) => reason?.kind ?? []).sort()) {
    counts[`unverified: ${kind}`] = (counts[`unverified: ${kind}`] ?? 0) + 1;
  }
  const warnings = findings.filter(({ severity }) => severity === "warning").length;
  return { ...counts, warnings, skipped: skipped.length, errors: errors.length };
}

/** Gives what was lost and gained, and the list as it should now be. */
export function compare(stored, report) {
  const mislabelled = stored.findings.find(({ label }) => !LABELS.includes(label));
  if (mislabelled) throw new Error(`${keyOf(mislabelled)}: the label must be one of ${LABELS.join(", ")}`);

  const waiting = stored.findings.toSorted((a, b) => isReported(b) - isReported(a));
  const found = [];
  const gained = [];
  for (const finding of report.findings.filter(({ severity }) => severity === "error")) {
    const index = waiting.findIndex((entry) => keyOf(entry) === keyOf(finding));
    const unread = { file: finding.file, function: finding.function, rule: finding.rule, label: "unread" };
    const { missed, ...entry } = index < 0 ? unread : waiting.splice(index, 1)[0];
    found.push(entry);
    if (index < 0 || missed) gained.push({ ...entry, line: finding.line, message: finding.message });
  }
  // A real defect stays in the list when the checker stops finding it.
  const missed = waiting.filter(({ label }) => label === "real").map((entry) => ({ ...entry, missed: true }));
  const findings = [...found, ...missed].sort((a, b) =>
    keyOf(a) < keyOf(b) ? -1 : Number(keyOf(a) > keyOf(b)),
  );

  const counts = countsOf(report);
  const changes = Object.keys({ ...counts, ...stored.counts }).map((name) => {
    return { name, before: stored.counts[name] ?? 0, now: counts[name] ?? 0 };
  });
  const lost = waiting.filter(isReported);
  const isSame = lost.length + gained.length === 0 && changes.every(({ before, now }) => before === now);
  return { lost, gained, changes, isSame, list: { ...stored, counts, findings } };
}

export function describe({ lost, gained, changes, list: { findings } }) {
  const row = (what, entry) => `${what.padEnd(8)}${entry.label.padEnd(13)}${keyOf(entry)}`;
  const reported = findings.filter(isReported);
  const byLabel = LABELS.map((label) => `${reported.filter((each) => each.label === label).length} ${label}`);
  return [
    ...lost.map((entry) => row("lost", entry)),
    ...gained.map((entry) => `${row("gained", entry)}, line ${entry.line}: ${entry.message}`),
    `findings: ${byLabel.join(", ")}; ${findings.length - reported.length} real and missed`,
    ...changes.map(({ name, before, now }) => {
      return `${String(now).padStart(6)} ${name}${now === before ? "" : ` (was ${before})`}`;
    }),
  ];
}

/** Each function in the tables of a page's section, with the label that the table's heading implies. */
function rowsOf(section) {
  return (section.match(/(?:^\|.*\n)+/gm) ?? []).flatMap((table) => {
    const [heading, , ...rows] = table.trim().split("\n");
    if (!/^\| file +\| function /.test(heading)) return [];
    const label = heading.includes("false alarm") ? "false-alarm" : "real";
    return rows.flatMap((row) => {
      const [, file, functions] = row.split("|").map((cell) => cell.replaceAll("`", "").trim());
      return functions.split(", ").map((name) => `${file} ${name} as ${label}`);
    });
  });
}

/** Where the tables under the page's heading for this series, if it has one, differ from the list. */
export function disagreements(page, series, { findings }) {
  const section = page.split(/^## /m).find((text) => text.startsWith(`Findings in Linux ${series}\n`));
  if (section === undefined) return [];
  const shown = new Set(rowsOf(section));
  const labelled = findings.filter((entry) => isReported(entry) && entry.label !== "unread");
  const listed = new Set(labelled.map((entry) => `${entry.file} ${entry.function} as ${entry.label}`));
  return [
    ...[...shown].filter((row) => !listed.has(row)).map((row) => `should not have ${row}`),
    ...[...listed].filter((row) => !shown.has(row)).map((row) => `lacks ${row}`),
  ];
}
