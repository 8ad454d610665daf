import { type Namer, type Span, contains, replacement } from "../../../ir/rewriting/syntax.js";
import type { Edit } from "../../../ir/source.js";
import { type TS, ts } from "../compiler.js";
import { RUNTIME } from "../modules/resolver.js";
import { editList } from "./binding-list.js";
import {
  type Binding,
  type BindingList,
  exportedName,
  isBinding,
  isTypeOnly,
  moduleOf,
  originOf,
} from "./bindings.js";
import { type Tree, has, spanOf } from "./tree.js";

type Named = TS.Declaration & { readonly name: TS.Node };

/** What a file imports, from any module. */
export class Imports {
  readonly bindings: Binding[] = [];
  readonly namespaces: Named[] = [];

  constructor(tree: Tree) {
    has(tree.root, (node) => {
      if (isBinding(node) && moduleOf(node.parent, tree) !== undefined) this.bindings.push(node);
      const isNamespace =
        ts.isNamespaceImport(node) ||
        ts.isImportEqualsDeclaration(node) ||
        (ts.isVariableDeclaration(node) && ts.isIdentifier(node.name));
      if (isNamespace && !ts.isTypeOnlyImportDeclaration(node) && moduleOf(node, tree) === RUNTIME) {
        this.namespaces.push(node);
      }
      return false;
    });
  }
}

export class ImportNamer implements Namer {
  private readonly added = new Map<string, BindingList>();

  constructor(
    private readonly tree: Tree,
    private readonly imports: Imports,
  ) {}

  spell(name: string, at: Span): string | undefined {
    const { tree } = this;
    const node = tree.nodeAt(at);
    const isInScope = (declaration: Named): boolean =>
      tree.resolve(declaration.name.getText(), node) === declaration;
    const origin = ts.isCallExpression(node) ? originOf(node, tree) : undefined;
    const namespaces = this.imports.namespaces.filter(isInScope);
    const qualified = (namespace: Named | undefined): string | undefined =>
      namespace && `${namespace.name.getText()}.${name}`;

    const sameNamespace = namespaces.find((namespace) => namespace === origin?.declaration);
    if (sameNamespace) return qualified(sameNamespace);

    const from = (module: string | undefined): Binding[] =>
      this.imports.bindings.filter(
        (binding) => !isTypeOnly(binding) && moduleOf(binding.parent, tree) === module && isInScope(binding),
      );
    // A module that re-exports the runtime may not export every name, so only the runtime's lists grow.
    const fromRuntime = from(RUNTIME);
    const existing = [...fromRuntime, ...from(origin?.module)].find(
      (binding) => exportedName(binding) === name,
    );
    if (existing) return existing.name.getText();

    const lists = fromRuntime.map((binding) => binding.parent as BindingList);
    const list = this.added.get(name) ?? lists.find((own) => own === origin?.declaration.parent) ?? lists[0];
    if (!list || !lists.includes(list) || tree.occurrences(name).length > 0) return qualified(namespaces[0]);
    this.added.set(name, list);
    return name;
  }

  finish(edits: readonly Edit[]): Edit[] {
    const newWords = new Set(edits.flatMap(({ text }) => text.match(/(?<![\w$.])[\w$]+/g) ?? []));
    const isEdited = (use: TS.Node): boolean => edits.some((edit) => contains(edit, spanOf(use)));
    const unused: Binding[] = [];
    const guards: Edit[] = [];
    for (const binding of this.imports.bindings) {
      const name = binding.name.getText();
      const isTouched = edits.some((edit) => this.tree.occurrencesWithin(name, edit).length > 0);
      if (newWords.has(name) || !isTouched) continue;
      const uses = this.tree.uses(name, binding);
      const kept = uses.findLast((use) => !isEdited(use));
      if (!kept && uses.length > 0) unused.push(binding);
      // Fixes that do not overlap are applied together. If they took all the uses between them, none
      // would remove the import. So the fix with the last use also claims one that it leaves.
      if (kept && kept !== uses.at(-1)) guards.push(replacement(spanOf(kept), name));
    }

    const lists = new Set([
      ...this.added.values(),
      ...unused.map((binding) => binding.parent as BindingList),
    ]);
    const listEdits = [...lists].flatMap((list) =>
      editList(
        list,
        [...this.added.keys()].filter((name) => this.added.get(name) === list),
        unused.filter((binding) => binding.parent === list),
      ),
    );
    return [...edits, ...guards, ...listEdits];
  }
}
