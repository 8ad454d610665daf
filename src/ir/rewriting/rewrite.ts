/** The part of rewriting that is the same for every language. */
import type { Change, NewCall, Rewriter } from "../rewriter.js";
import { type Edit, type Site, type SourceFile, textOf } from "../source.js";
import { mayChange, variablesNamedIn, writeArgument } from "./arguments.js";
import { Layout } from "./layout.js";
import { type Namer, type Span, type Statement, type Syntax, replacement } from "./syntax.js";

type ChangeOf<Kind extends Change["kind"]> = Extract<Change, { kind: Kind }>;

const STRINGS = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:[^`$\\]|\$\{\w+\})*`/g;
const ERROR_MAKERS = /\b(?:ERR_PTR|PTR_ERR|ERR_CAST|new\s+\w*Error)\s*\(/g;
/** A call, a member, an element or a dereference. */
const MEMORY_ACCESS = /[\w$)\]]\s*[(`]|[.[*`]|->|\b(?:await|yield)\b/;

/**
 * `loadSyntax` runs only when a rule first asks for something, which for most files is never. It gives
 * nothing for a file that cannot be edited.
 */
export function createRewriter(file: SourceFile, loadSyntax: () => Syntax | undefined): Rewriter {
  let loaded: { syntax: Syntax | undefined } | undefined;
  const load = (): Syntax | undefined => (loaded ??= { syntax: loadSyntax() }).syntax;
  const layout = new Layout(file.text);
  return {
    rewrite(changes) {
      const syntax = load();
      return syntax && new Rewrite(file, layout, syntax, changes).edits();
    },
    offsetOf(pointer, map) {
      const statement = load()?.statementOf(map);
      if (!statement?.holder || statement.computes) return undefined;
      if (mayChange(statement.holder, file.text.slice(statement.end, pointer.start))) return undefined;
      return load()?.offsetFrom(statement.holder, pointer);
    },
  };
}

function allDefined<Item>(items: readonly (Item | undefined)[]): Item[] | undefined {
  const defined = items.filter((item) => item !== undefined);
  return defined.length === items.length ? defined : undefined;
}

function byPosition(one: Span, other: Span): number {
  return one.start - other.start || one.end - other.end;
}

/** One set of changes on its way to becoming edits. */
class Rewrite {
  private readonly namer: Namer;

  constructor(
    private readonly file: SourceFile,
    private readonly layout: Layout,
    private readonly syntax: Syntax,
    private readonly changes: readonly Change[],
  ) {
    this.namer = syntax.newNamer();
  }

  edits(): Edit[] | undefined {
    const parts = allDefined(this.changes.map((change) => this.editsFor(change)));
    const edits = parts && this.namer.finish(parts.flat()).sort(byPosition);
    return edits?.every((edit, index) => edit.start >= (edits[index - 1]?.end ?? 0)) ? edits : undefined;
  }

  private editsFor(change: Change): Edit[] | undefined {
    switch (change.kind) {
      case "replace":
        return this.replace(change);
      case "insert-before":
      case "insert-after":
        return this.insert(change);
      case "insert-at-exit":
        return this.insertAtExit(change);
      case "reorder":
        return this.reorder(change.calls);
      case "move":
        return this.move(change);
      case "remove":
        return this.remove(change.calls);
      case "discard":
        return this.syntax.discard(change.expressions, change.kept);
      case "unmap-by-scope":
        return this.syntax.unmapByScope(change.map, change.unmaps);
    }
  }

  private replace({ call, name, arguments: given }: ChangeOf<"replace">): Edit[] | undefined {
    const parts = call.site.file.path === this.file.path ? this.syntax.partsOf(call) : undefined;
    const callee = parts && this.namer.spell(name, call.site);
    const adapted = callee === undefined ? undefined : this.syntax.adapt(call, callee, !given);
    if (!parts || !callee || !adapted) return undefined;
    const edits = [...adapted, replacement(parts.callee, callee)];
    if (!given) return edits;
    const written = this.writeArguments(given, call.site);
    if (written === undefined || this.syntax.hasSideEffects(parts.arguments)) return undefined;
    return [...edits, replacement(parts.arguments, written)];
  }

  private insert({ kind, call, calls }: ChangeOf<"insert-before" | "insert-after">): Edit[] | undefined {
    const statement = this.syntax.statementOf(call);
    const written = allDefined(calls.map((added) => this.writeCall(added, call)));
    return (
      statement &&
      written &&
      this.layout.insert(kind === "insert-before" ? "before" : "after", statement, written)
    );
  }

  private insertAtExit({ exit, call }: ChangeOf<"insert-at-exit">): Edit[] | undefined {
    const written = this.writeCall(call, exit);
    if (written === undefined) return undefined;
    if (textOf(exit) === "}") return this.layout.append(exit.start, written);
    const statement = this.syntax.exitAt(exit);
    if (!statement) return undefined;
    const operand = this.slice(statement)
      .replace(/^\w+/, "")
      .replace(STRINGS, "0")
      .replace(ERROR_MAKERS, "(");
    return MEMORY_ACCESS.test(operand) ? undefined : this.layout.insert("before", statement, [written]);
  }

  private reorder(calls: readonly Site[]): Edit[] | undefined {
    const wanted = allDefined(calls.map((call) => this.syntax.guardedStatementOf(call)));
    if (!wanted) return undefined;
    const current = wanted.toSorted(byPosition);
    const areAdjacent = current.every((statement, index) => {
      const next = current[index + 1];
      return !next || this.syntax.between(statement, next) === "nothing";
    });
    if (!areAdjacent || calls.some((call) => this.changesVariable(call))) return undefined;
    const haveOwnLines = current.every((statement) => this.withComment(statement));
    // On a shared line, a statement without a semicolon can stand only at the end.
    if (!haveOwnLines && !current.every((statement) => /[;}]$/.test(this.slice(statement)))) return undefined;
    const extent = (statement: Statement): Span => (haveOwnLines && this.withComment(statement)) || statement;
    return current.map((place, index) =>
      replacement(extent(place), this.slice(extent(wanted[index] ?? place))),
    );
  }

  private move({ call, below }: ChangeOf<"move">): Edit[] | undefined {
    const moved = this.syntax.guardedStatementOf(call);
    const anchor = this.syntax.guardedStatementOf(below);
    if (!moved || !anchor || !this.syntax.between(moved, anchor) || this.changesVariable(call))
      return undefined;
    if (mayChange(this.slice(moved), this.slice({ start: moved.end, end: anchor.end }))) return undefined;
    const [from, to] = [this.withComment(moved), this.withComment(anchor)];
    if (!from || !to) return undefined;
    const line = this.layout.lineEnd + this.layout.indentAt(moved.start) + this.slice(from);
    return [...this.layout.remove([from]), { start: to.end, end: to.end, text: line }];
  }

  private remove(calls: readonly Site[]): Edit[] | undefined {
    const statements = allDefined(calls.map((call) => this.syntax.statementOf(call)));
    if (!statements || statements.some(({ head, computes }) => head ?? computes)) return undefined;
    if (calls.some((call) => this.changesVariable(call))) return undefined;
    const holders = statements.flatMap(({ holder }) => holder ?? []);
    return this.syntax.remove(statements, this.callsThatLose(holders));
  }

  /** The calls that get new arguments, unless those still name one of `variables`, as `sizeof(*addr)` does. */
  private callsThatLose(variables: readonly string[]): Site[] {
    return this.changes.flatMap((change) => {
      if (change.kind !== "replace" || !change.arguments) return [];
      const written = variablesNamedIn(this.writeArguments(change.arguments, change.call.site) ?? "");
      return variables.some((variable) => written.includes(variable)) ? [] : [change.call.site];
    });
  }

  private changesVariable(call: Site): boolean {
    return mayChange(textOf(call), textOf(call));
  }

  /** A statement with the comment after it, if it has its lines to itself. */
  private withComment({ start, end }: Span): Span | undefined {
    const lineEnd = this.layout.endOfLine(end);
    return lineEnd !== undefined && this.layout.startsLine(start) ? { start, end: lineEnd } : undefined;
  }

  private writeCall(call: NewCall, at: Span): string | undefined {
    const callee = this.namer.spell(call.name, at);
    const written = this.writeArguments(call.arguments, at);
    return callee && written !== undefined ? `${callee}(${written})` : undefined;
  }

  private writeArguments(given: NewCall["arguments"], at: Span): string | undefined {
    return allDefined(given.map((argument) => writeArgument(argument, at, this.file, this.syntax)))?.join(
      ", ",
    );
  }

  private slice({ start, end }: Span): string {
    return this.file.text.slice(start, end);
  }
}
