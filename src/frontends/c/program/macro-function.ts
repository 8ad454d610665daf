/** A macro that is not expanded where it is used is read as a function, so that its effects are known all the same. */
import { type MacroSource, expandMacros } from "../syntax/expand.js";
import type { Macro } from "../syntax/macro.js";
import type { Node } from "../syntax/node.js";
import type { Span } from "../syntax/outline.js";
import { type Reading, parseReadings } from "../syntax/parse-function.js";
import type { CParser } from "../syntax/parser.js";
import { preludeMacro } from "../syntax/prelude.js";
import { isKeyword, namesIn } from "../syntax/tokens.js";

/** A macro without parameters stands for another name, which gets whatever the call has. */
const ALIAS_PARAMETERS = ["a0", "a1", "a2", "a3", "a4", "a5"];

function placedAt({ type, field, text, children }: Node, span: Span): Node {
  return {
    type,
    field,
    text,
    start: span.start,
    end: span.end,
    children: children.map((child) => placedAt(child, span)),
  };
}

/** Of one that does not parse, only the names that it calls are known. Its arguments go out of sight. */
function outlineOf(name: string, macro: Macro, list: string): string {
  const called = [...namesIn(macro.replacement.replaceAll("#", " "))].filter(
    ([callee, isCalled]) =>
      isCalled &&
      callee !== name &&
      !isKeyword(callee) &&
      !preludeMacro(callee) &&
      !macro.parameters?.includes(callee),
  );
  return `${called.map(([callee]) => `if (chosen) ${callee}();`).join("")} return ${name}_expansion(${list});`;
}

export function readAsFunction(
  name: string,
  macro: Macro,
  span: Span,
  parser: CParser,
  scope: MacroSource,
): Reading[] {
  const names = (macro.parameters ?? ALIAS_PARAMETERS).map((parameter) => `${parameter}_`);
  const list = names.join();
  const given = names.map((text): Node => ({
    type: "identifier",
    field: undefined,
    text,
    start: 0,
    end: 0,
    children: [],
  }));
  const tree = macro.tree(parser, macro.parameters ? given : []);
  const body = tree
    ? `${tree.type === "sequence" ? "" : "return "}${name}(${list});`
    : outlineOf(name, macro, list);
  const text = `int f(${names.map((parameter) => `void *${parameter}`).join()}){${body}}`;
  const source: MacroSource = {
    file: scope.file,
    macro: (used, use) => (used === name ? macro : scope.macro(used, use)),
    isMappingMacro: (used) => used !== name && scope.isMappingMacro(used),
  };
  return parseReadings(parser, text, 0).map((reading) => ({
    ...reading,
    parameters: placedAt(reading.parameters, span),
    body: expandMacros(placedAt(reading.body, span), parser, source),
  }));
}
