/** Finds what a file defines by counting braces, at a small part of the cost of parsing it. */
import { type Arm, type Conditional, testText } from "./arms.js";
import { macrosOfClass } from "./cleanup-classes.js";
import { CLASS_DEFINERS, CLASS_EXTENDERS } from "./cleanup-names.js";
import { type FunctionHead, readFunctionHead } from "./function-head.js";
import { CHARACTER, closingAfter, COMMENT, DIRECTIVE, readDirective, STRING } from "./tokens.js";

export interface Span {
  readonly start: number;
  readonly end: number;
}

interface Placed extends Span {
  /** The `#if` arms that it stands under, outermost first. */
  readonly arms: readonly Arm[];
}

export interface FunctionOutline extends Placed {
  readonly kind: "function";
  readonly name: string;
  readonly head: FunctionHead;
  /** What the positions in `head` count from. */
  readonly headOffset: number;
  readonly bodyStart: number;
}

export interface MacroOutline extends Placed {
  readonly kind: "macro";
  readonly name: string;
  /** Where the parameters or the replacement begin. */
  readonly bodyStart: number;
  /** Takes the place of the file's text, for a macro that stands for a cleanup class. */
  readonly definition?: string;
}

export interface Outline {
  readonly definitions: readonly (FunctionOutline | MacroOutline)[];
  /** Everything else at file level: types, variables and prototypes. */
  readonly declarations: readonly Span[];
  /** The first brace or comment that has no partner. */
  readonly imbalance?: { readonly position: number; readonly problem: string };
}

interface OpenConditional {
  readonly depthBefore: number;
  /** Arms may each open the same block, so only the first one's braces count. */
  depthAfter?: number;
  isDead: boolean;
  readonly conditional: Conditional;
  readonly armsBefore: readonly Arm[];
}

const SKIPPED = [COMMENT, STRING, CHARACTER, DIRECTIVE].join("|");
const CLASS = `(?:${[...CLASS_DEFINERS, ...CLASS_EXTENDERS].join("|")})(?=\\()`;
const AT_FILE_LEVEL = new RegExp(`[{};]|${SKIPPED}|\\b${CLASS}`, "g");
const IN_BRACES = new RegExp(`[{}]|${SKIPPED}`, "g");
const DEFINE = /^#\s*define\s+(\w+)/;
/** What holds wherever kernel C is compiled. */
const ALWAYS = /^(?:defined\(__KERNEL__\)|!defined\(__ASSEMBL(?:Y|ER)__\)|1)$/;
const NEXT_WORD = /\S/g;

class Outliner {
  private readonly definitions: (FunctionOutline | MacroOutline)[] = [];
  private readonly declarations: Span[] = [];
  private imbalance: Outline["imbalance"];
  private readonly conditionals: OpenConditional[] = [];
  private arms: readonly Arm[] = [];
  private deadArms = 0;
  private depth = 0;
  /** Where the file-level item under way begins. */
  private itemStart = 0;
  private outerBrace = 0;
  private head: FunctionHead | undefined;

  constructor(private readonly text: string) {}

  run(): Outline {
    const { text } = this;
    for (let position = 0; ;) {
      const pattern = this.depth === 0 ? AT_FILE_LEVEL : IN_BRACES;
      pattern.lastIndex = position;
      const match = pattern.exec(text);
      if (!match) break;
      position = pattern.lastIndex;
      if (/^[DE]/.test(match[0])) position = this.visitClass(match.index, closingAfter(text, position));
      else this.visit(match[0], match.index, position);
    }
    if (this.depth > 0) {
      this.imbalance ??= { position: this.outerBrace, problem: "`{` is never closed" };
      if (this.head) this.endFunction(text.length);
    }
    if (this.itemStart < text.length) this.endDeclaration(text.length);
    return { definitions: this.definitions, declarations: this.declarations, imbalance: this.imbalance };
  }

  private visit(token: string, start: number, end: number): void {
    const first = token[0];
    if (first === "#") this.visitDirective(token, start, end);
    if (first === "/" && end === this.text.length && token[1] === "*" && !token.endsWith("*/")) {
      this.imbalance ??= { position: start, problem: "comment is never closed" };
    }
    if (first === "#" || first === "/" || this.deadArms > 0) this.skipAtItemStart(start, end);
    else if (first === "{") this.openBrace(start);
    else if (first === "}") this.closeBrace(start);
    else if (first === ";") this.endDeclaration(end);
  }

  private visitClass(start: number, end: number): number {
    const macros = this.deadArms > 0 ? [] : macrosOfClass(this.text.slice(start, end));
    for (const macro of macros) {
      this.definitions.push({ kind: "macro", ...macro, start, bodyStart: start, end, arms: this.arms });
    }
    return (this.itemStart = end);
  }

  private skipAtItemStart(start: number, end: number): void {
    if (this.depth > 0) return;
    NEXT_WORD.lastIndex = this.itemStart;
    if (this.deadArms > 0 || NEXT_WORD.exec(this.text)?.index === start) this.itemStart = end;
  }

  private openBrace(position: number): void {
    if (this.depth++ > 0) return;
    this.outerBrace = position;
    this.head = readFunctionHead(this.text.slice(this.itemStart, position));
  }

  private closeBrace(position: number): void {
    if (this.depth === 0) {
      this.imbalance ??= { position, problem: "`}` closes nothing" };
      this.declarations.push({ start: this.itemStart, end: position + 1 });
      this.itemStart = position + 1;
    } else if (--this.depth === 0 && this.head) this.endFunction(position + 1);
  }

  private endFunction(end: number): void {
    const { head, itemStart: headOffset, outerBrace: bodyStart, arms } = this;
    if (!head) return;
    const start = headOffset + head.start;
    const { name } = head;
    this.definitions.push({ kind: "function", name, head, headOffset, start, bodyStart, end, arms });
    this.head = undefined;
    this.itemStart = end;
  }

  private endDeclaration(end: number): void {
    this.declarations.push({ start: this.itemStart, end });
    this.itemStart = end;
  }

  private visitDirective(token: string, start: number, end: number): void {
    const [defining, name] = DEFINE.exec(token) ?? [];
    if (defining && name) {
      const bodyStart = start + defining.length;
      if (this.isIncludeGuard(name, token.slice(defining.length))) this.arms = [];
      const { arms } = this;
      if (this.deadArms === 0) this.definitions.push({ kind: "macro", name, start, bodyStart, end, arms });
      return;
    }
    const { keyword, operand } = readDirective(token);
    if (keyword.startsWith("if")) {
      const isDead = keyword === "if" ? operand === "0" : keyword === "ifdef" && operand === "__cplusplus";
      this.conditionals.push({
        depthBefore: this.depth,
        isDead,
        conditional: { tests: [] },
        armsBefore: this.arms,
      });
      if (isDead) this.deadArms++;
    } else if (keyword.startsWith("el") || keyword === "endif") this.endArm(keyword === "endif", end);
    if (/^(?:if|el(?:if|se))/.test(keyword)) this.startArm(testText(keyword, operand));
  }

  private isIncludeGuard(name: string, replacement: string): boolean {
    if (this.definitions.length > 0 || this.arms.length !== 1 || !/^\s*1?\s*(?:$|\/)/.test(replacement))
      return false;
    return this.arms[0]?.conditional.tests[0]?.replace(/\s/g, "").startsWith(`!defined(${name})`) ?? false;
  }

  private startArm(test: string | undefined): void {
    const open = this.conditionals.at(-1);
    if (!open || open.isDead) return;
    const { conditional, armsBefore } = open;
    const index = conditional.tests.push(test) - 1;
    const isCertain = index === 0 && (test === undefined || ALWAYS.test(test));
    this.arms = isCertain ? armsBefore : [...armsBefore, { conditional, index }];
  }

  private endArm(isLast: boolean, end: number): void {
    const open = isLast ? this.conditionals.pop() : this.conditionals.at(-1);
    if (!open) return;
    this.arms = open.armsBefore;
    if (open.isDead) {
      open.isDead = false;
      this.deadArms--;
      if (this.depth === 0) this.itemStart = end;
    } else open.depthAfter ??= this.depth;
    this.depth = isLast ? (open.depthAfter ?? this.depth) : open.depthBefore;
  }
}

export function outline(text: string): Outline {
  return new Outliner(text).run();
}
