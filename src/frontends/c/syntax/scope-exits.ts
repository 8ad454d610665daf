/** Rewrites cleanup attributes and guards as declarations and `__defer(…)`, which runs when the scope is left. */
import { child, loopMacroOf, made, type Node, withChildren } from "./node.js";

const ATTRIBUTE = /\b(__free|__cleanup|cleanup|__cleanup__)\s*\(\s*(\w+)\s*\)/;

const name = (text: string, at: Node): Node => made("identifier", { ...at, text });
const as = (field: string | undefined, node: Node): Node => withChildren(node, node.children, field ?? null);
const statement = (expression: Node): Node => made("expression_statement", expression, [expression]);

function call(callee: string, given: readonly Node[], at: Node): Node {
  const values = given.map((node) => as(undefined, node));
  const list = made("argument_list", at, values, "arguments");
  return made("call_expression", at, [as("function", name(callee, at)), list]);
}

function nameIn(declarator: Node): Node {
  let node = declarator;
  while (node.type !== "identifier") {
    const inner = node.children.find(({ field }) => field === "declarator") ?? node.children[0];
    if (!inner) break;
    node = inner;
  }
  return as(undefined, node);
}

function cleanupOf([, attribute, cleaner = ""]: RegExpExecArray, variable: Node, at: Node): Node {
  if (attribute === "__free") return call(`free$${cleaner}`, [variable], at);
  const address = [made("&", variable, [], "operator"), as("argument", variable)];
  return call(cleaner, [made("pointer_expression", variable, address)], at);
}

/** Undefined if no variable of the declaration has a cleanup attribute. */
export function declarationWithCleanup(node: Node): Node | undefined {
  if (!ATTRIBUTE.test(node.text)) return undefined;
  const declarators = node.children.filter(({ field }) => field === "declarator");
  const specifiers = node.children.filter(({ field }) => field !== "declarator");
  const between = (start: number, end: number): string =>
    node.text.slice(start - node.start, end - node.start);
  const ofAll = ATTRIBUTE.exec(between(node.start, declarators[0]?.start ?? node.start));
  const statements = declarators.flatMap((declarator, at) => {
    const value = declarator.children.find(({ field }) => field === "value");
    const end = value?.start ?? declarators[at + 1]?.start ?? node.end;
    const attribute = ATTRIBUTE.exec(between(declarator.start, end)) ?? ofAll;
    const declaration = made("declaration", { ...node, text: "" }, [...specifiers, declarator]);
    if (!attribute) return [declaration];
    const cleanup = cleanupOf(attribute, nameIn(declarator), declarator);
    return [declaration, statement(call("__defer", [cleanup], declarator))];
  });
  return made("sequence", node, statements);
}

/** The use of a `class$…` macro, and the variable that says whether its lock was taken. */
function construct(at: Node, type: Node, variable: Node | undefined, given: readonly Node[]): [Node, Node] {
  const held = name(`$held${at.start}`, at);
  const object = variable ?? name(`$guard${at.start}`, at);
  return [statement(call(`class$${type.text}`, [object, held, ...given], at)), held];
}

function scopedGuard(node: Node): Node | undefined {
  const { name: macro = "", arguments: [type, ...rest] = [] } = loopMacroOf(node) ?? {};
  if (!type || !/^scoped_(?:guard|cond_guard|class)$/.test(macro)) return undefined;
  const extra = macro === "scoped_guard" ? undefined : rest.shift();
  const end = child(node, "condition").end;
  const head = { ...node, end, text: node.text.slice(0, end - node.start) };
  const [construction, held] = construct(head, type, macro === "scoped_class" ? extra : undefined, rest);
  // A `break` leaves the scope.
  const never = made("false", head, [], "condition");
  const once = made("do_statement", node, [child(node, "body"), never], "consequence");
  const failure = macro === "scoped_cond_guard" && extra ? [statement(as(undefined, extra))] : [];
  const otherwise = failure.map((code) => made("else_clause", code, [code], "alternative"));
  const test = made("if_statement", node, [as("condition", held), once, ...otherwise]);
  return made("compound_statement", node, [construction, test]);
}

/** `guard(type)(…)`, `CLASS(type, variable)(…)` and their scoped forms. Undefined for any other node. */
export function lowerableGuard(node: Node): Node | undefined {
  if (node.type === "loop_macro") return scopedGuard(node);
  const inner = child(node, "function");
  const macro = inner.type === "call_expression" ? child(inner, "function").text : "";
  if (!/^(?:guard|CLASS|ACQUIRE)$/.test(macro)) return undefined;
  const [type, variable] = child(inner, "arguments").children;
  const [construction] = type ? construct(node, type, variable, child(node, "arguments").children) : [];
  return construction && made("sequence", node, [construction]);
}
