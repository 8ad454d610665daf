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
import { realign } from "./alignment.js";
import { Code } from "./code.js";
import { type Declaration, declarationOf } from "./declarations.js";
import { boundaryBefore, statementAt, withGuard } from "./statements.js";

/** What may stand before a call in its statement: a declarator or a target with `=`, then casts. */
const STORE = /^(?:(?<target>[^=?,()]+?)\s*=\s*)?(?:\([\w\s*]+\)\s*|\(\s*)*$/;
const DECLARED_NAME = /^\w+[\w\s]*[\s*]+(\w+)$/;
const BYTE_TYPE = /\b(?:void|char|_{0,2}[us]8|u?int8_t|u_char)\b/;
const LEAVES_THE_LINE = /\b(?:return|goto|break|continue|case|default)\b|(?:^|[;{}])\s*\w+\s*:/;
const ADDRESS_SPACE = /\b__(?:iomem|user|percpu|rcu)\b/;
const SIDE_EFFECT = /\+\+|--|<<=|>>=|(?<![=!<>])=(?!=)/;

/** Works on text: the front end's tree is of a rewritten copy, and is gone by now. */
export class CSyntax implements Syntax {
  private readonly code: Code;

  constructor(private readonly file: SourceFile) {
    this.code = new Code(file.text);
  }

  /** `linux/highmem.h` declares all of the API, so no `#include` changes. */
  newNamer(): Namer {
    return { spell: (name) => name, finish: (edits) => [...edits] };
  }

  partsOf({ site, callee }: Call): CallParts | undefined {
    // Under another name it is a macro, which other calls share.
    const [opening, name] = /^(\w+)\s*\(/.exec(this.code.slice(site)) ?? [];
    if (!opening || name !== callee.name || this.code.hasDirective(site)) return undefined;
    const list = { start: site.start + opening.length, end: site.end - 1 };
    if (this.code.scanForward(list.start) !== list.end) return undefined;
    return { callee: { start: site.start, end: site.start + name.length }, arguments: list };
  }

  adapt(call: Call, callee: string, keepsArguments: boolean): Edit[] {
    const list = keepsArguments ? this.partsOf(call)?.arguments : undefined;
    return list
      ? realign(this.file.text, this.code, list.start - 1, callee.length - call.callee.name.length)
      : [];
  }

  statementOf(call: Span): CallStatement | undefined {
    const statement = statementAt(call, this.code);
    if (!statement) return undefined;
    const store = STORE.exec(this.code.slice({ start: statement.start, end: call.start }));
    const rest = this.code.slice({ start: call.end, end: statement.end - 1 }).replace(/^[\s)]*/, "");
    if (!store || /[?,=]|&&|\|\|/.test(rest)) return undefined;
    const target = store.groups?.target;
    return { ...statement, holder: DECLARED_NAME.exec(target ?? "")?.[1] ?? target, computes: rest !== "" };
  }

  guardedStatementOf(call: Span): Statement | undefined {
    const statement = this.statementOf(call);
    return statement && !statement.holder ? withGuard(statement, this.code) : undefined;
  }

  exitAt(exit: Span): Statement | undefined {
    const statement = statementAt(exit, this.code);
    return statement && /^return\b/.test(this.code.slice(statement)) ? statement : undefined;
  }

  between(first: Span, second: Span): "nothing" | "straight" | undefined {
    const gap = { start: first.end, end: second.start };
    const isSameBlock = this.code.scanBack(first.start) === this.code.scanBack(second.start);
    if (!isSameBlock || this.code.hasDirective(gap) || LEAVES_THE_LINE.test(this.code.slice(gap)))
      return undefined;
    return this.code.slice(gap).trim() === "" ? "nothing" : "straight";
  }

  hasSideEffects(expression: Span): boolean {
    return SIDE_EFFECT.test(this.code.slice(expression));
  }

  isVisible(variable: string, from: Span, at: Span): boolean {
    const [before, after] = [from, at].map(({ start }) => declarationOf(variable, start, this.code));
    if (!before) return after !== undefined || this.code.slice(from).includes(variable);
    return before.declarator.start === after?.declarator.start;
  }

  asAddress(holder: string, at: Span): string {
    const declaration = declarationOf(holder, at.start, this.code);
    if (!declaration) return holder;
    const written = declaration.type + " " + this.code.slice(declaration.declarator).replace(/=[^]*/, "");
    if (ADDRESS_SPACE.test(written)) return `(void __force *)${holder}`;
    return declaration.stars === 0 || /\bvolatile\b/.test(written) ? `(void *)${holder}` : holder;
  }

  offsetFrom(holder: string, pointer: Span): string | undefined {
    const text = this.file.text.slice(pointer.start, pointer.end);
    if (text === holder) return "0";
    const sum = /^(\w+)\s*\+\s*([^]+)$/.exec(text) ?? /^&(\w+)\[([^\]]+)\]$/.exec(text);
    const declaration = sum?.[1] === holder ? declarationOf(holder, pointer.start, this.code) : undefined;
    return declaration?.stars === 1 && BYTE_TYPE.test(declaration.type) ? sum?.[2] : undefined;
  }

  remove(statements: readonly CallStatement[], rewritten: readonly Span[]): Edit[] | undefined {
    const gone = [...statements, ...rewritten];
    const unused: Declaration[] = [];
    for (const { holder, start } of statements) {
      if (holder === undefined) continue;
      const declaration = declarationOf(holder, start + 1, this.code);
      if (!declaration?.statement) return undefined;
      const isUsed = this.usesOf(holder, declaration).some(
        (use) => !gone.some((span) => contains(span, use)),
      );
      const isRemoved = gone.some((span) => contains(span, declaration.declarator));
      if (isUsed && isRemoved) return undefined;
      if (!isUsed && !isRemoved) unused.push(declaration);
    }
    const { whole, edits } = this.withoutDeclarators(unused);
    return [...edits, ...new Layout(this.file.text).remove([...statements, ...whole])];
  }

  discard(expressions: readonly Span[], kept: readonly string[]): Edit[] | undefined {
    const gone = [...expressions];
    const unused: Declaration[] = [];
    const assignments: Span[] = [];
    // What is removed may have been the last use of another variable.
    for (const span of gone) {
      for (const name of variablesNamedIn(this.code.slice(span))) {
        const declaration = kept.includes(name) ? undefined : declarationOf(name, span.start, this.code);
        if (!declaration?.statement || gone.some((one) => contains(one, declaration.declarator))) continue;
        const uses = this.usesOf(name, declaration).filter((use) => !gone.some((one) => contains(one, use)));
        if (!uses.every((use) => this.isAssigned(use))) continue;
        const statements = uses.flatMap((use) => this.plainStatementFrom(use) ?? []);
        const parts = [declaration.declarator, ...statements];
        if (statements.length < uses.length || !parts.every((part) => this.isValueInert(part)))
          return undefined;
        unused.push(declaration);
        assignments.push(...statements);
        gone.push(...parts);
      }
    }
    const { whole, edits } = this.withoutDeclarators(unused);
    return [...edits, ...new Layout(this.file.text).remove([...assignments, ...whole])];
  }

  private isAssigned({ start, end }: Span): boolean {
    const next = this.code.skipSpace(end);
    return (
      /^=[^=]/.test(this.code.slice({ start: next, end: next + 2 })) && this.code.text[start - 1] !== "*"
    );
  }

  /** The statement that starts with `use`, unless it is the body of another or has a label. */
  private plainStatementFrom(use: Span): Statement | undefined {
    const isFirst = this.code.skipSpace(boundaryBefore(use.start, this.code) + 1) === use.start;
    return isFirst ? statementAt(use, this.code) : undefined;
  }

  /** Whether what follows the `=` of a declarator or an assignment neither calls nor changes anything. */
  private isValueInert(span: Span): boolean {
    const text = this.code.slice(span);
    return !/[\w)\]]\s*\(/.test(text) && !SIDE_EFFECT.test(text.replace("=", ""));
  }

  /** The kernel has no cleanup class for mappings. */
  unmapByScope(): undefined {
    return undefined;
  }

  private usesOf(name: string, { declarator, scope }: Declaration): Span[] {
    // The raw text, since a use may hide in a directive.
    const rest = this.file.text
      .slice(declarator.end, scope.end)
      .replace(/\/\*[^]*?\*\//g, (text) => " ".repeat(text.length));
    return [...rest.matchAll(new RegExp(`(?<![\\w.]|->)${name}\\b`, "g"))].map(({ index }) => ({
      start: declarator.end + index,
      end: declarator.end + index + name.length,
    }));
  }

  /** Declarations that lose all their declarators are given as `whole`; the others are edited. */
  private withoutDeclarators(unused: readonly Declaration[]): { whole: Span[]; edits: Edit[] } {
    const whole: Span[] = [];
    const edits: Edit[] = [];
    for (const statement of new Map(unused.map((each) => [each.statement?.start, each.statement])).values()) {
      if (!statement) continue;
      const own = unused.filter(({ declarator }) => contains(statement, declarator));
      let text = this.file.text.slice(statement.start, statement.end);
      for (const { declarator } of own.toSorted(
        (one, other) => other.declarator.start - one.declarator.start,
      )) {
        const before = text.slice(0, declarator.start - statement.start);
        const after = text.slice(declarator.end - statement.start);
        if (after.startsWith(",")) text = before + after.slice(1).trimStart();
        else text = /,\s*$/.test(before) ? before.replace(/,\s*$/, "") + after : "";
      }
      if (text === "") whole.push(statement);
      else edits.push(replacement(statement, text));
    }
    return { whole, edits };
  }
}
