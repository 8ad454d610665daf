import { NULL, UNKNOWN } from "../../../ir/builder.js";
import { DISPOSE } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { meaningOf } from "../program/evaluate.js";
import { namesIn } from "../syntax/nodes.js";
import { lowerIf, lowerSwitch } from "./branches.js";
import { declareClass } from "./classes.js";
import { armsOfMethod, dispatch } from "./dispatch.js";
import { closeCleanup, lowerJump, lowerReturn, lowerThrow, openCleanup, withTarget } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import { lowerLoop } from "./loops.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { closureOf, enterScope, plainBinding, readName, writeName } from "./names.js";
import { bindElement, bindName } from "./patterns.js";
import { because } from "./reasons.js";
import { isNotNull } from "./values.js";

/** Emits the end of a `using` declaration's scope. */
type Disposal = () => void;

export function lowerStatements(lowering: Lowering, statements: readonly TS.Statement[]): void {
  withDisposals((disposals) => {
    for (const statement of statements) {
      if (ts.isVariableStatement(statement))
        lowerDeclarations(lowering, statement.declarationList, disposals);
      else lowerStatement(lowering, statement);
    }
  });
}

export function withDisposals(lowerScope: (disposals: Disposal[]) => void): void {
  const disposals: Disposal[] = [];
  lowerScope(disposals);
  for (const dispose of disposals.reverse()) dispose();
}

export function lowerStatement(lowering: Lowering, node: TS.Statement, labels: readonly string[] = []): void {
  if (ts.isExpressionStatement(node)) lowerExpression(lowering, node.expression, DISCARDED);
  else if (ts.isIfStatement(node)) lowerIf(lowering, node);
  else if (ts.isBlock(node)) lowerBlock(lowering, node);
  else if (ts.isReturnStatement(node)) {
    lowerReturn(lowering, node.expression && lowerExpression(lowering, node.expression), lowering.site(node));
  } else if (ts.isThrowStatement(node)) {
    const site = lowering.site(node);
    lowering.abandon([lowerExpression(lowering, node.expression)], because.thrown(site));
    lowerThrow(lowering, site);
  } else if (ts.isBreakOrContinueStatement(node)) {
    lowerJump(lowering, node.kind === Kind.BreakStatement ? "break" : "continue", node.label?.text);
  } else if (ts.isIterationStatement(node, false)) lowerLoop(lowering, node, labels);
  else if (ts.isTryStatement(node)) lowerTry(lowering, node);
  else if (ts.isSwitchStatement(node)) lowerSwitch(lowering, node);
  else if (ts.isLabeledStatement(node)) lowerLabelled(lowering, node, labels);
  else if (ts.isVariableStatement(node)) lowerStatements(lowering, [node]);
  else if (ts.isWithStatement(node)) lowerWith(lowering, node);
  else lowerOtherDeclaration(lowering, node);
}

export function lowerDeclarations(
  lowering: Lowering,
  list: TS.VariableDeclarationList,
  disposals: Disposal[],
): void {
  for (const declaration of list.declarations) {
    lowerDeclaration(lowering, declaration);
    disposeAtScopeEnd(lowering, declaration, disposals);
  }
}

/** Does nothing unless the declaration is a `using`. */
export function disposeAtScopeEnd(
  lowering: Lowering,
  node: TS.VariableDeclaration,
  disposals: Disposal[],
): void {
  const { NodeFlags } = ts;
  if (!(node.parent.flags & NodeFlags.Using)) return;
  const site = lowering.site(node);
  const isAwaited = (node.parent.flags & NodeFlags.Const) !== 0;
  const awaitSite = isAwaited ? lowering.site(node.parent) : undefined;
  const receiver = lowering.keep(readName(lowering, node.name));
  const arms = armsOfMethod(lowering, node.name, DISPOSE);
  const lowerCall = (): void => {
    const result = dispatch(
      lowering,
      DISPOSE,
      arms,
      { receiver, arguments: [], argumentSites: [], site },
      { awaitSite },
    );
    if (awaitSite) lowering.await(result, awaitSite, DISCARDED);
  };
  const cleanup = openCleanup(lowering);
  disposals.push(() => closeCleanup(lowering, cleanup, () => lowering.when(isNotNull(receiver), lowerCall)));
}

function lowerDeclaration(lowering: Lowering, node: TS.VariableDeclaration): void {
  const { module } = lowering;
  const { name, initializer } = node;
  if (!initializer) {
    const isFresh = node.parent.flags & ts.NodeFlags.BlockScoped && !module.isAmbient(node);
    if (isFresh) bindName(lowering, name, NULL, node);
    return;
  }
  const needsStorage = (declared: TS.Identifier): boolean =>
    (meaningOf(module, declared)?.kind ?? "variable") === "variable";
  // What has a fixed meaning is made where it is used, but an `await` or a class still does something here.
  const hasEffect = ts.isAwaitExpression(initializer) || ts.isClassExpression(initializer);
  const names = namesIn(name);
  if (!hasEffect && names.length > 0 && !names.some(needsStorage)) return;
  // A `var` may be read by its own initialiser.
  const plain = node.parent.flags & ts.NodeFlags.BlockScoped ? plainBinding(lowering, name) : undefined;
  const value = lowerExpression(lowering, initializer, { into: plain && lowering.variableOf(plain) });
  bindName(lowering, name, value, node);
}

function lowerOtherDeclaration(lowering: Lowering, node: TS.Node): void {
  const { module } = lowering;
  if (ts.isClassDeclaration(node)) declareClass(lowering, node);
  else if (ts.isExportAssignment(node))
    lowering.abandon(
      [lowerExpression(lowering, node.expression)],
      because.exported(lowering.site(node.expression)),
    );
  else if (ts.isModuleDeclaration(node) && node.body) lowerOtherDeclaration(lowering, node.body);
  else if (ts.isModuleBlock(node)) lowerStatements(lowering, node.statements);
  else if (
    ts.isFunctionDeclaration(node) &&
    node.name &&
    module.syntax.bindings.get(node.name)?.isReassigned
  ) {
    writeName(lowering, node.name, closureOf(lowering, module.functionOf(node)), lowering.site(node.name));
  }
}

function lowerWith(lowering: Lowering, { expression, statement }: TS.WithStatement): void {
  lowering.abandon([lowerExpression(lowering, expression)], because.scopeOfWith(lowering.site(expression)));
  lowerStatement(lowering, statement);
}

function lowerBlock(lowering: Lowering, node: TS.Block): void {
  enterScope(lowering, node);
  lowerStatements(lowering, node.statements);
}

function lowerLabelled(lowering: Lowering, node: TS.LabeledStatement, outer: readonly string[]): void {
  const labels = [...outer, node.label.text];
  const done = lowering.newBlock();
  withTarget(lowering, { kind: "labelled", labels, done }, () =>
    lowerStatement(lowering, node.statement, labels),
  );
  lowering.enter(done);
}

function lowerTry(lowering: Lowering, { tryBlock, catchClause, finallyBlock }: TS.TryStatement): void {
  const cleanup = finallyBlock && openCleanup(lowering);
  if (catchClause) lowerTryCatch(lowering, tryBlock, catchClause);
  else lowerBlock(lowering, tryBlock);
  if (cleanup) closeCleanup(lowering, cleanup, () => lowerBlock(lowering, finallyBlock));
}

function lowerTryCatch(lowering: Lowering, block: TS.Block, clause: TS.CatchClause): void {
  const [body, handler, done] = [lowering.newBlock(), lowering.newBlock(), lowering.newBlock()];
  lowering.jump(body);
  const outerHandler = lowering.setHandler(handler);
  lowering.enter(body);
  lowerBlock(lowering, block);
  lowering.jump(done);
  lowering.setHandler(outerHandler);

  lowering.enter(handler);
  enterScope(lowering, clause);
  if (clause.variableDeclaration) bindElement(lowering, clause.variableDeclaration, UNKNOWN);
  lowerBlock(lowering, clause.block);
  lowering.jump(done);
  lowering.enter(done);
}
