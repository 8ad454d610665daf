import type { Call } from "../../../ir/ir.js";
import { variablesNamedIn } from "../../../ir/rewriting/arguments.js";
import { Layout } from "../../../ir/rewriting/layout.js";
import {
  type CallParts,
  type CallStatement,
  type Namer,
  type Span,
  type Statement,
  type Syntax,
  contains,
  replacement,
} from "../../../ir/rewriting/syntax.js";
import type { Edit, SourceFile } from "../../../ir/source.js";
import { type TS, ts } from "../compiler.js";
import { RUNTIME } from "../modules/resolver.js";
import { isIncrement, unwrap, withWrappers } from "../syntax/nodes.js";
import { exportedName, moduleOf, originOf } from "./bindings.js";
import { ImportNamer, Imports } from "./imports.js";
import { isSurelySet, mayHaveOtherType } from "./narrowing.js";
import {
  describe,
  isAssignment,
  isJump,
  isSuspension,
  siblingsOf,
  statementAround,
  withGuard,
} from "./statements.js";
import { Tree, has, spanOf } from "./tree.js";
import { declareWithUsing } from "./using.js";

function isAssigned(use: TS.Node): boolean {
  const { parent } = use;
  return ts.isBinaryExpression(parent) && parent.left === use && isAssignment(parent);
}

export class TypeScriptSyntax implements Syntax {
  private readonly tree: Tree;
  private readonly imports: Imports;
  private readonly layout: Layout;

  constructor(
    private readonly file: SourceFile,
    root: TS.SourceFile,
  ) {
    this.tree = new Tree(root);
    this.imports = new Imports(this.tree);
    this.layout = new Layout(file.text);
  }

  newNamer(): Namer {
    return new ImportNamer(this.tree, this.imports);
  }

  partsOf({ site }: Call): CallParts | undefined {
    const call = this.tree.callAt(site);
    if (!call || !originOf(call, this.tree) || call.arguments.some(ts.isSpreadElement)) return undefined;
    return { callee: spanOf(call.expression), arguments: { start: call.arguments.pos, end: call.end - 1 } };
  }

  adapt({ site, callee }: Call): Edit[] | undefined {
    if (callee.kind !== "api" || callee.sleeps !== "blocks") return [];
    const operand = withWrappers(this.tree.nodeAt(site));
    const wait = operand.parent;
    // Without an `await` of its own, or under a cast, the code expects a promise.
    if (!ts.isAwaitExpression(wait) || /\b(?:as|satisfies)\b|^</.test(this.outside(operand, site)))
      return undefined;
    const keyword = { start: wait.getStart(), end: operand.getStart() };
    const edits = [replacement(keyword, this.slice(keyword).slice("await".length).trimStart())];
    const { parent } = wait;
    if (!ts.isParenthesizedExpression(parent) || parent.getText() !== `(${wait.getText()})`) return edits;
    // In `return(await …)` the parenthesis also parts two words.
    const start = parent.getStart();
    const opening = /[\w$]/.test(this.file.text[start - 1] ?? "") ? " " : "";
    return [
      replacement({ start, end: start + 1 }, opening),
      ...edits,
      replacement({ start: wait.end, end: parent.end }, ""),
    ];
  }

  statementOf(call: Span): CallStatement | undefined {
    const node = this.tree.callAt(call);
    return node && statementAround(node);
  }

  guardedStatementOf(call: Span): Statement | undefined {
    const node = this.tree.callAt(call);
    const statement = node && statementAround(node);
    return statement && !statement.holder ? describe(withGuard(statement.node)) : undefined;
  }

  exitAt(exit: Span): Statement | undefined {
    const node = this.tree.nodeAt(exit);
    return ts.isReturnStatement(node) || ts.isThrowStatement(node) ? describe(node) : undefined;
  }

  between(first: Span, second: Span): "nothing" | "straight" | undefined {
    const [one, other] = [first, second].map((span) =>
      ts.findAncestor(this.tree.nodeAt(span), ts.isStatement),
    );
    const siblings = one && one.parent === other?.parent ? siblingsOf(one) : undefined;
    const inner = siblings?.filter((statement) =>
      contains({ start: first.end, end: second.start }, spanOf(statement)),
    );
    if (!inner || inner.some((statement) => has(statement, (node) => isJump(node) || isSuspension(node))))
      return undefined;
    return inner.length === 0 ? "nothing" : "straight";
  }

  hasSideEffects(expression: Span): boolean {
    const acts = (node: TS.Node): boolean => {
      if (ts.isCallExpression(node))
        return originOf(node, this.tree)?.module !== RUNTIME || /alloc/.test(node.expression.getText());
      return isIncrement(node) || isAssignment(node) || isSuspension(node) || ts.isDeleteExpression(node);
    };
    const isAddition = (node: TS.Node): boolean =>
      ts.isCallExpression(node) &&
      ts.isPropertyAccessExpression(node.expression) &&
      /^(add|at|subarray)$/.test(node.expression.name.text);
    return has(
      this.tree.nodeAt(expression),
      (node) => contains(expression, spanOf(node)) && !isAddition(node) && acts(node),
    );
  }

  isVisible(variable: string, from: Span, at: Span): boolean {
    const [before, after] = [from, at].map((span) => this.tree.resolve(variable, this.tree.nodeAt(span)));
    // A name that is declared at neither place is a keyword, a type or a global, if it is written at `from`.
    if (!before) return after !== undefined || variable === "this" || this.slice(from).includes(variable);
    return before === after;
  }

  asAddress(holder: string, at: Span): string | undefined {
    const use = this.tree.nodeAt(at);
    const declaration = this.tree.resolve(holder, use) ?? use;
    if (!this.tree.isTypeScript) return holder;
    if (!mayHaveOtherType(declaration)) return isSurelySet(holder, declaration, use) ? holder : `${holder}!`;
    const type = this.imports.bindings.find(
      (binding) => exportedName(binding) === "Address" && moduleOf(binding.parent, this.tree) === RUNTIME,
    );
    if (type) return `${holder} as ${type.name.getText()}`;
    const isFromRuntime = ts.isCallExpression(use) && originOf(use, this.tree)?.module === RUNTIME;
    return isFromRuntime ? `${holder} as import("${RUNTIME}").Address` : undefined;
  }

  offsetFrom(holder: string, pointer: Span): string | undefined {
    const node = this.tree.nodeAt(pointer);
    const value = ts.isExpression(node) ? unwrap(node) : node;
    if (value.getText() === holder) return "0";
    const isSum = ts.isCallExpression(value) && value.expression.getText() === `${holder}.add`;
    return isSum ? value.arguments[0]?.getText() : undefined;
  }

  remove(statements: readonly CallStatement[], rewritten: readonly Span[]): Edit[] | undefined {
    const isGone = (node: TS.Node): boolean =>
      [...statements, ...rewritten].some((span) => contains(span, spanOf(node)));
    const unwrappedTries: Edit[] = [];
    const removed: Span[] = [];
    for (const statement of statements) {
      const node = ts.findAncestor(this.tree.nodeAt(statement), ts.isStatement);
      if (!node) return undefined;
      if (statement.holder !== undefined) {
        const declaration = this.tree.resolve(statement.holder, node);
        if (
          !declaration ||
          !isGone(declaration) ||
          !this.tree.uses(statement.holder, declaration).every(isGone)
        )
          return undefined;
      }
      const owner = node.parent.parent as TS.Node | undefined;
      if (
        owner &&
        ts.isTryStatement(owner) &&
        owner.finallyBlock?.statements.every(isGone) &&
        owner.finallyBlock === node.parent
      ) {
        const edits = owner.finallyBlock.statements[0] === node ? this.withoutTry(owner) : [];
        if (!edits) return undefined;
        unwrappedTries.push(...edits);
      } else removed.push(statement);
    }
    return [...unwrappedTries, ...this.layout.remove(removed)];
  }

  discard(expressions: readonly Span[], kept: readonly string[]): Edit[] | undefined {
    const gone = [...expressions];
    const isGone = (node: TS.Node): boolean => gone.some((span) => contains(span, spanOf(node)));
    // What is removed may have been the last use of another variable.
    for (const span of gone) {
      for (const name of variablesNamedIn(this.slice(span))) {
        const declaration = kept.includes(name) ? undefined : this.tree.resolve(name, this.tree.nodeAt(span));
        if (!declaration || isGone(declaration) || this.imports.bindings.some((one) => one === declaration))
          continue;
        if (!this.tree.uses(name, declaration).every((use) => isGone(use) || isAssigned(use))) continue;
        const statement = this.removableStatementOf(name, declaration, isGone);
        if (!statement) return undefined;
        gone.push(statement);
      }
    }
    return this.layout.remove(gone.slice(expressions.length));
  }

  /** The statement that only declares a local variable, if nothing else names that and its value calls nothing. */
  private removableStatementOf(
    name: string,
    declaration: TS.Node,
    isGone: (node: TS.Node) => boolean,
  ): Span | undefined {
    if (!ts.isVariableDeclaration(declaration) || !this.tree.uses(name, declaration).every(isGone))
      return undefined;
    const { parent: list, initializer } = declaration;
    const isAlone = ts.isVariableDeclarationList(list) && list.declarations.length === 1;
    if (!isAlone || !ts.isVariableStatement(list.parent) || !ts.isBlock(list.parent.parent)) return undefined;
    const isConstructed = initializer && has(initializer, ts.isNewExpression);
    return initializer && (isConstructed || this.hasSideEffects(spanOf(initializer)))
      ? undefined
      : spanOf(list.parent);
  }

  unmapByScope(map: Span, unmaps: readonly Span[]): Edit[] | undefined {
    const [call, ...others] = [map, ...unmaps].flatMap((span) => this.tree.callAt(span) ?? []);
    return call && others.length === unmaps.length
      ? declareWithUsing(call, others, this.tree, this.layout)
      : undefined;
  }

  /** Leaves only the body of a `try` whose `finally` has lost its purpose, if that is one plain statement. */
  private withoutTry(statement: TS.TryStatement): Edit[] | undefined {
    const [only, ...others] = statement.tryBlock.statements;
    if (!only || others.length > 0 || statement.catchClause || !ts.isExpressionStatement(only))
      return undefined;
    if (/\/[/*]/.test(this.outside(statement, spanOf(only)))) return undefined;
    return [
      replacement({ start: statement.getStart(), end: only.getStart() }, ""),
      replacement({ start: only.end, end: statement.end }, ""),
    ];
  }

  /** The text of `node` without that of `inner`. */
  private outside(node: TS.Node, inner: Span): string {
    return (
      this.slice({ start: node.getStart(), end: inner.start }) +
      this.slice({ start: inner.end, end: node.end })
    );
  }

  private slice({ start, end }: Span): string {
    return this.file.text.slice(start, end);
  }
}
