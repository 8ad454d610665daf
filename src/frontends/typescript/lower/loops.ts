import { UNKNOWN } from "../../../ir/builder.js";
import type { Expression } from "../../../ir/ir.js";
import { ts, type TS } from "../compiler.js";
import { lowerCondition } from "./branches.js";
import { withTarget } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import { DISCARDED, type Lowering } from "./lowering.js";
import { enterScope } from "./names.js";
import { assignTo, bindElement, bindName } from "./patterns.js";
import { because } from "./reasons.js";
import { itemOf, loopOver, lowerSequence, type Sequence, type Step } from "./sequences.js";
import { disposeAtScopeEnd, lowerDeclarations, lowerStatement, withDisposals } from "./statements.js";

type CountedLoop = TS.IterationStatement &
  Partial<
    Pick<TS.ForStatement, "initializer" | "condition" | "incrementor"> & Pick<TS.DoStatement, "expression">
  >;

export function lowerLoop(lowering: Lowering, node: TS.IterationStatement, labels: readonly string[]): void {
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) lowerForEach(lowering, node, labels);
  else lowerConditionLoop(lowering, node, labels);
}

/** `for`, `while` and `do`. */
function lowerConditionLoop(lowering: Lowering, node: CountedLoop, labels: readonly string[]): void {
  const { initializer, incrementor, condition = node.expression } = node;
  const [test, body] = [lowering.newBlock(), lowering.newBlock()];
  const [next, done] = [lowering.newBlock(), lowering.newBlock()];
  enterScope(lowering, node);
  withDisposals((disposals) => {
    if (initializer && ts.isVariableDeclarationList(initializer))
      lowerDeclarations(lowering, initializer, disposals);
    else if (initializer) lowerExpression(lowering, initializer, DISCARDED);
    if (ts.isDoStatement(node)) lowering.jump(body);
    lowering.enter(test);
    if (condition) lowerCondition(lowering, condition, body, done);
    lowering.enter(body);
    withTarget(lowering, { kind: "loop", labels, done, next }, () =>
      lowerStatement(lowering, node.statement),
    );
    lowering.enter(next);
    if (incrementor) lowerExpression(lowering, incrementor, DISCARDED);
    lowering.jump(test);
    lowering.enter(done);
  });
}

function lowerForEach(lowering: Lowering, node: TS.ForInOrOfStatement, labels: readonly string[]): void {
  const { initializer } = node;
  const sequence = ts.isForOfStatement(node)
    ? lowerSequence(lowering, node.expression)
    : keysOf(lowering, node);
  const awaitKeyword = ts.isForOfStatement(node) ? node.awaitModifier : undefined;
  const lowerBody = (step: Step): void => {
    enterScope(lowering, node);
    withDisposals((disposals) => {
      const declaration = ts.isVariableDeclarationList(initializer) ? initializer.declarations[0] : undefined;
      if (declaration) {
        bindItem(lowering, declaration, sequence, step);
        disposeAtScopeEnd(lowering, declaration, disposals);
      } else if (ts.isExpression(initializer)) {
        assignTo(lowering, initializer, itemOf(lowering, sequence, step), initializer);
      }
      lowerStatement(lowering, node.statement);
    });
  };
  loopOver(
    lowering,
    { ...sequence, awaitSite: awaitKeyword && lowering.site(awaitKeyword) },
    lowerBody,
    labels,
  );
}

function keysOf(lowering: Lowering, node: TS.ForInOrOfStatement): Sequence {
  const site = lowering.site(node.expression);
  lowering.abandon([lowerExpression(lowering, node.expression)], because.enumerated(site));
  return { view: "values", site };
}

/** Takes `[index, value]` apart without making the pair. */
function bindItem(lowering: Lowering, node: TS.VariableDeclaration, sequence: Sequence, step: Step): void {
  if (sequence.view !== "entries" || !ts.isArrayBindingPattern(node.name)) {
    return bindName(lowering, node.name, itemOf(lowering, sequence, step), node);
  }
  const pair: Expression[] = [step.key, step.element];
  node.name.elements.forEach((element, position) => {
    if (ts.isBindingElement(element)) bindElement(lowering, element, pair[position] ?? UNKNOWN);
  });
}
