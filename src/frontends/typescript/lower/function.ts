import { UNKNOWN, variable } from "../../../ir/builder.js";
import type { IrFunction, VariableId } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { classOf } from "../program/classes.js";
import type { Module } from "../program/module.js";
import type { Purpose } from "../program/program.js";
import type { Unit, UnitNode } from "../syntax/bindings.js";
import { baseOf, constructorOf, hasModifier, isGenerator, parametersOf } from "../syntax/nodes.js";
import { gatherRest, OPEN_ARGUMENTS, parameterCount } from "./arguments.js";
import { callBaseConstructor, initialiseFields } from "./classes.js";
import { lowerReturn } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import { Suspensions } from "./generators.js";
import { Lowering } from "./lowering.js";
import { capturesOf, enterScope, plainBinding } from "./names.js";
import { bindElement } from "./patterns.js";
import { because } from "./reasons.js";
import { lowerStatements } from "./statements.js";

/** A generator is checked as it is written, but a call of it only makes the object that steps through it. */
export function lowerFunction(module: Module, unit: Unit, purpose: Purpose): IrFunction {
  const lowering = new Lowering(module, unit);
  const { node } = unit;
  const definition = ts.isClassLike(node) ? (constructorOf(node) ?? node) : node;
  const site = ts.isSourceFile(node)
    ? { file: module.source, start: 0, end: node.end }
    : module.site(definition);

  const captures = capturesOf(module, unit).map((binding) => lowering.variableOf(binding));
  // Members of a class are called through its method table, which has no room for captures.
  const isMember = ts.isClassLike(node) || (!ts.isSourceFile(node) && ts.isClassLike(node.parent));
  if (isMember) for (const capture of captures) lowering.assign(capture, UNKNOWN);

  if (purpose === "call" && isGenerator(node)) lowering.generator = new Suspensions(lowering, site);
  enterScope(lowering, node);
  if (definition !== node) enterScope(lowering, definition);
  const parameters = lowerDefinition(lowering, definition);
  lowerReturn(lowering, undefined, { ...site, start: Math.max(site.start, site.end - 1) });
  const fn: IrFunction = {
    name: module.functionOf(node).name,
    site,
    kind: kindOf(node),
    receiver: unit.receiver && lowering.variableOf(unit.receiver),
    variables: lowering.variables,
    parameters,
    captures: isMember ? [] : captures,
    blocks: lowering.blocks,
  };
  return lowering.generator?.complete(fn, hasModifier(node, Kind.AsyncKeyword)) ?? fn;
}

function kindOf(node: UnitNode): IrFunction["kind"] {
  if (ts.isSourceFile(node)) return "module";
  if (isGenerator(node)) return "generator";
  return hasModifier(node, Kind.AsyncKeyword) ? "async" : "plain";
}

/** Gives the parameters. */
function lowerDefinition(lowering: Lowering, node: UnitNode): VariableId[] {
  if (ts.isClassLike(node)) return lowerDefaultConstructor(lowering, node);
  const parameters = ts.isFunctionLike(node)
    ? parametersOf(node).flatMap((it) => lowerParameter(lowering, it))
    : [];
  abandonHiddenUses(lowering, node, parameters);
  lowering.generator?.start();
  // A derived class initialises its fields when `super()` returns.
  if (ts.isConstructorDeclaration(node) && !baseOf(node.parent)) initialiseFields(lowering);
  const body = ts.isSourceFile(node) ? node : node.body;
  if (body && "statements" in body) lowerStatements(lowering, body.statements);
  else if (body) lowerReturn(lowering, lowerExpression(lowering, body), lowering.site(body));
  return parameters;
}

/** `arguments` and decorators get at what a function is given. For `arguments`, `parameters` grows. */
function abandonHiddenUses(lowering: Lowering, node: UnitNode, parameters: VariableId[]): void {
  const { argumentsUse } = lowering.unit;
  if (argumentsUse) {
    parameters.push(...lowering.newVariables(OPEN_ARGUMENTS));
    lowering.abandon(parameters.map(variable), because.readFromArguments(lowering.site(argumentsUse)));
  }
  const decorator = ts.isMethodDeclaration(node) ? node.modifiers?.find(ts.isDecorator) : undefined;
  if (decorator) lowering.abandon(parameters.map(variable), because.decorated(lowering.site(decorator)));
}

function lowerParameter(lowering: Lowering, node: TS.ParameterDeclaration): VariableId[] {
  const plain = (node.initializer ?? node.dotDotDotToken) ? undefined : plainBinding(lowering, node.name);
  if (plain) return [lowering.variableOf(plain)];
  const parameters = node.dotDotDotToken
    ? gatherRest(lowering, lowering.site(node))
    : lowering.newVariables(1);
  bindElement(lowering, node, variable(parameters.at(-1) ?? 0));
  return parameters;
}

function lowerDefaultConstructor(lowering: Lowering, node: TS.ClassLikeDeclaration): VariableId[] {
  const { signature } = classOf(lowering.module, node);
  const length = baseOf(node) ? (signature ? parameterCount(signature.node) : OPEN_ARGUMENTS) : 0;
  const parameters = lowering.newVariables(length);
  const base = baseOf(node);
  if (base) callBaseConstructor(lowering, { values: parameters.map(variable), sites: [] }, base);
  else initialiseFields(lowering);
  return parameters;
}
