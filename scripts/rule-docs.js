// The parts of docs/rules that are generated from the rules. Each stands between two comments.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { format, resolveConfig } from "prettier";

const FOLDER = join(import.meta.dirname, "..", "docs", "rules");
const GENERATED = /(<!-- begin (\w+) -->).*?(<!-- end \2 -->)/gs;

function table(headings, rows) {
  return [headings, headings.map(() => "-"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function editsOf({ hasFix, hasSuggestions }) {
  return [hasFix && "fixes", hasSuggestions && "suggestions"].filter(Boolean).join(" and ");
}

function ruleTable(rules) {
  const rows = rules.map((rule) => {
    return [`[\`${rule.name}\`](${rule.name}.md)`, rule.description, rule.recommended, editsOf(rule)];
  });
  return table(["rule", "purpose", "`recommended`", "offers"], rows);
}

function header(rule) {
  const offers = editsOf(rule) && ` Offers ${editsOf(rule)}.`;
  return `# kmap/${rule.name}\n\n${rule.description}.\n\nLevel in \`recommended\`: ${rule.recommended}.${offers}`;
}

function optionTable({ options }) {
  const rows = Object.entries(options).map(([name, option]) => {
    const values = option.type === "integer" ? `${option.minimum} to ${option.maximum}` : "`true`, `false`";
    return [`\`${name}\``, values, `\`${option.default}\``, `${option.description}.`];
  });
  return table(["option", "values", "default", "meaning"], rows);
}

async function pageWith(name, parts) {
  const path = join(FOLDER, `${name}.md`);
  const filled = readFileSync(path, "utf8").replace(
    GENERATED,
    (_, begin, part, end) => `${begin}\n\n${parts[part]}\n\n${end}`,
  );
  return { path, text: await format(filled, { ...(await resolveConfig(path)), filepath: path }) };
}

/** Every page of docs/rules as it should be, with its path. */
export function currentPages(rules) {
  return Promise.all([
    pageWith("README", { rules: ruleTable(rules) }),
    ...rules.map((rule) => pageWith(rule.name, { header: header(rule), options: optionTable(rule) })),
  ]);
}
