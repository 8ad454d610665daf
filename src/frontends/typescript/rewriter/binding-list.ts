import { Layout } from "../../../ir/rewriting/layout.js";
import { replacement } from "../../../ir/rewriting/syntax.js";
import type { Edit } from "../../../ir/source.js";
import { ts } from "../compiler.js";
import { type Binding, type BindingList, exportedName, isTypeOnly } from "./bindings.js";
import { spanOf } from "./tree.js";

interface Entry {
  readonly binding?: Binding;
  readonly text: string;
  /** Up to the next entry or the closing brace: a comma, white space, comments. */
  gap: string;
}

const hasComment = (gap: string): boolean => gap.includes("/");

/** Adds and removes names, keeping the list's order, layout and comments. */
export function editList(list: BindingList, added: readonly string[], removed: readonly Binding[]): Edit[] {
  const { text } = list.getSourceFile();
  const layout = new Layout(text);
  const bindings: readonly Binding[] = list.elements;
  const first = bindings[0]?.getStart() ?? list.end - 1;
  const separator = layout.startsLine(first) ? `,${layout.lineEnd}${layout.indentAt(first)}` : ", ";
  const entries = bindings.map((binding, index): Entry => {
    const next = bindings[index + 1]?.getStart() ?? list.end - 1;
    return { binding, text: binding.getText(), gap: text.slice(binding.end, next) };
  });

  for (const name of added) add(entries, name, separator);
  for (const binding of removed) {
    const index = entries.findIndex((entry) => entry.binding === binding);
    const [entry] = entries.splice(index, 1);
    const last = index === entries.length ? entries.at(-1) : undefined;
    if (entry && last)
      last.gap = hasComment(last.gap)
        ? last.gap.replace(/\s*$/, /\s*$/.exec(entry.gap)?.[0] ?? "")
        : entry.gap;
  }

  const statement = ts.findAncestor(
    list,
    (node) => ts.isImportDeclaration(node) || ts.isVariableStatement(node),
  );
  const isWholeStatement = ts.isNamedImports(list)
    ? !list.parent.name
    : statement && ts.isVariableStatement(statement) && statement.declarationList.declarations.length === 1;
  if (entries.length === 0 && statement && isWholeStatement) return layout.remove([spanOf(statement)]);
  return [
    replacement({ start: first, end: list.end - 1 }, entries.map((entry) => entry.text + entry.gap).join("")),
  ];
}

/** Before the first function that sorts after it, so that a sorted list stays sorted. */
function add(entries: Entry[], name: string, separator: string): void {
  const index = entries.findIndex(({ binding, text }) => {
    if (text.startsWith("...")) return true;
    return !(binding && isTypeOnly(binding)) && (binding ? exportedName(binding) : text) > name;
  });
  const last = entries.at(-1);
  if (index >= 0 || !last || hasComment(last.gap)) {
    entries.splice(index, 0, { text: name, gap: separator });
    return;
  }
  entries.push({ text: name, gap: last.gap });
  last.gap = separator;
}
