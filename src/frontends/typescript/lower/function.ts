import { UNKNOWN, variable } from "../../../ir/builder.js";
import type { IrFunction, VariableId } from "../../../ir/ir.js";
import { Kind, ts, type TS } from "../compiler.js";
import { classOf } from "../program/classes.js";
import type { Module } from "../program/module.js";
import type { Unit, UnitNode } from "../syntax/bindings.js";
import { baseOf, constructorOf, hasModifier, parametersOf } from "../syntax/nodes.js";
import { OPEN_ARGUMENTS } from "./arguments.js";
import { callBaseConstructor, initialiseFields } from "./classes.js";
import { lowerReturn } from "./exits.js";
import { lowerExpression } from "./expressions.js";
import { Lowering } from "./lowering.js";
import { capturesOf, enterScope, plainBinding } from "./names.js";
import { bindElement } from "./patterns.js";
import { because } from "./reasons.js";
import { lowerStatements } from "./statements.js";

export function lowerFunction(module: Module, unit: Unit): IrFunction {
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

  enterScope(lowering, node);
  if (definition !== node) enterScope(lowering, definition);
  const parameters = lowerDefinition(lowering, definition);
  lowering.end({ kind: "return", site: { ...site, start: Math.max(site.start, site.end - 1) } });
  return {
    name: module.functionOf(node).name,
    site,
    kind: kindOf(node),
    receiver: unit.receiver && lowering.variableOf(unit.receiver),
    variables: lowering.variables,
    parameters,
    captures: isMember ? [] : captures,
    blocks: lowering.blocks,
  };
}

function kindOf(node: UnitNode): IrFunction["kind"] {
  if (ts.isSourceFile(node)) return "module";
  if ("asteriskToken" in node && node.asteriskToken) return "generator";
  return hasModifier(node, Kind.AsyncKeyword) ? "async" : "plain";
}

/** Gives the parameters. */
function lowerDefinition(lowering: Lowering, node: UnitNode): VariableId[] {
  if (ts.isClassLike(node)) return lowerDefaultConstructor(lowering, node);
  const parameters = ts.isFunctionLike(node)
    ? parametersOf(node).map((it) => lowerParameter(lowering, it))
    : [];
  abandonHiddenUses(lowering, node, parameters);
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

/** A rest parameter is one array, which the caller makes. */
function lowerParameter(lowering: Lowering, node: TS.ParameterDeclaration): VariableId {
  const plain = node.initializer ? undefined : plainBinding(lowering, node.name);
  if (plain) return lowering.variableOf(plain);
  const parameter = lowering.newVariable();
  bindElement(lowering, node, variable(parameter));
  return parameter;
}

function lowerDefaultConstructor(lowering: Lowering, node: TS.ClassLikeDeclaration): VariableId[] {
  const { signature } = classOf(lowering.module, node);
  const length = baseOf(node) ? (signature?.node.parameters.length ?? OPEN_ARGUMENTS) : 0;
  const parameters = lowering.newVariables(length);
  const base = baseOf(node);
  if (base) callBaseConstructor(lowering, { values: parameters.map(variable), sites: [] }, base);
  else initialiseFields(lowering);
  return parameters;
}
