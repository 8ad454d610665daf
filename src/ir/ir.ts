/**
 * The control-flow IR that both front ends produce.
 *
 * Memory is a set of cells, each named by a base value and a key. A variable that is reached from
 * elsewhere (`&x` in C, a captured `let` in TypeScript) lives in a *box*: cell 0 of an object.
 */
import type { ApiFunction } from "../api/effects.js";
import type { Site } from "./source.js";

/** An index into `IrFunction.variables`. */
export type VariableId = number;
/** An index into `IrFunction.blocks`. */
export type BlockId = number;

/** `base.key` and `base[key]`; in C also `base->key`, and `*base` with key 0. */
export interface Place {
  readonly base: Expression;
  /** A `text` for a field. Arrays keep their size in the field `length`. */
  readonly key: Expression;
  /** Bytes in one element, where the front end knows: it locates an access to a mapped page. */
  readonly size?: number;
  readonly site: Site;
}

export type UnaryOperator =
  | "!"
  | "~"
  /** `ERR_PTR`: always negative, where addresses are positive. So `IS_ERR(x)` is `x < 0`. */
  | "error"
  /** `container_of`: the structure that a member belongs to. */
  | "container";

/** Arithmetic on addresses counts bytes: the front end scales it. `&&` and `||` become branches. */
export type BinaryOperator =
  "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>" | "==" | "!=" | "<" | "<=" | "min" | "max";

/** Evaluating an expression may read memory but changes no variable or cell. */
export type Expression =
  /** An integer. Also `true` and `false`, and C's `NULL`. */
  | { readonly kind: "number"; readonly value: number }
  /** `null`, `undefined`, and a pointer that was never given a value. */
  | { readonly kind: "null" }
  | { readonly kind: "text"; readonly value: string }
  /** A constant whose value is out of reach, such as a macro. Two names are never equal. */
  | { readonly kind: "named"; readonly name: string }
  /** Any value, and another one each time. */
  | { readonly kind: "unknown" }
  | { readonly kind: "variable"; readonly id: VariableId }
  /** Storage that outlives every call: a global's box, or a global C structure or array itself. */
  | { readonly kind: "global"; readonly name: string }
  /** New storage that only this call can reach: a literal, an instance, a box, a C structure or array. */
  | { readonly kind: "object"; readonly methods?: MethodTable }
  /** `captures` become the target's `IrFunction.captures`, in order. */
  | { readonly kind: "function"; readonly target: Target; readonly captures: readonly Expression[] }
  /** `mayAlias`: the result is used as a pointer, so a member of a mapped page may be an array in it. */
  | { readonly kind: "load"; readonly place: Place; readonly mayAlias?: boolean }
  /** `&place`. Also the base for a member of an embedded structure: `a.b` in `p->a.b`. */
  | { readonly kind: "reference"; readonly place: Place }
  | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    };

/** A function of the program, lowered only if the engine asks. */
export interface FunctionRef {
  readonly kind: "function";
  readonly name: string;
  /** Cheap, and false only if no call of it can reach the API. */
  mayReachApi(): boolean;
  /** The same object each time. Undefined if the body is not visible. */
  body(): IrFunction | undefined;
  /** Where a name can mean several functions, or one that cannot be lowered: all of them. */
  definitions?(): readonly (IrFunction | Unreadable)[];
}

/** A function whose body is in the project, but could not be lowered. */
export interface Unreadable {
  readonly kind: "unreadable";
  readonly cause: string;
}

export type Target = ApiFunction | FunctionRef;

/** The methods of one class, inherited ones included. One object for each class. */
export interface MethodTable {
  find(name: string): FunctionRef | undefined;
}

/** The name under which `[Symbol.dispose]` and `[Symbol.asyncDispose]` are stored and called. */
export const DISPOSE = "[dispose]";

export type Callee =
  | Target
  /** A parameter, a closure, a function pointer. */
  | { readonly kind: "value"; readonly name: string; readonly value: Expression }
  /**
   * Looked up on the receiver's value, then in `declared` (what its type says), then among the
   * built-in methods of addresses, arrays, collections and promises.
   */
  | { readonly kind: "method"; readonly name: string; readonly declared?: FunctionRef };

export interface Call {
  readonly kind: "call";
  readonly callee: Callee;
  /** `this`. */
  readonly receiver?: Expression;
  readonly arguments: readonly Expression[];
  /** One for each argument that is written in the source. */
  readonly argumentSites: readonly Site[];
  readonly result?: VariableId;
  /** The call expression. For the unmap at the end of a `using` scope, the declaration. */
  readonly site: Site;
  /** The result is used as a pointer, so an unseen callee may have derived it from an argument. */
  readonly mayAlias?: boolean;
  /** The result is a condition. An unseen callee is taken to give the same answer when asked again. */
  readonly isCondition?: boolean;
  /** An unseen callee is known to give a promise. */
  readonly givesPromise?: boolean;
  /** Nothing awaits, keeps or returns the result: an async callee goes on in another context. */
  readonly isDetached?: boolean;
  /** The `await` expression, if the call is its operand. An `await` instruction still follows. */
  readonly awaitSite?: Site;
}

export type Instruction =
  | Call
  | { readonly kind: "assign"; readonly variable: VariableId; readonly value: Expression }
  /** `site` is the whole assignment. */
  | { readonly kind: "store"; readonly place: Place; readonly value: Expression; readonly site: Site }
  /** Replaces every member of the C structure or array at `to`. With `from` 0, they become zero. */
  | { readonly kind: "copy"; readonly to: Expression; readonly from: Expression; readonly site: Site }
  /** `await`, each step of `for await`, and `yield`. Only `await` passes its operand as `value`. */
  | {
      readonly kind: "await";
      readonly value?: Expression;
      readonly result?: VariableId;
      readonly site: Site;
    }
  /** The `return` or `throw` under way, for a terminator that is reached through `finally` code. */
  | { readonly kind: "leave"; readonly site: Site }
  /** Gives up on the mappings that `values` lead to, for a construct that the IR cannot express. */
  | {
      readonly kind: "abandon";
      readonly values: readonly Expression[];
      readonly site: Site;
      /** For the user: what in their code is not followed, and what would help. */
      readonly reason: string;
    };

export type Terminator =
  | { readonly kind: "jump"; readonly to: BlockId }
  /** `whenTrue` should be a loop's body. Without a `site`, no note mentions the branch. */
  | {
      readonly kind: "branch";
      readonly condition: Expression;
      readonly whenTrue: BlockId;
      readonly whenFalse: BlockId;
      readonly site?: Site;
    }
  /** `site` is the statement or the closing brace; without one, the last `leave` gives it. */
  | { readonly kind: "return"; readonly value?: Expression; readonly site?: Site }
  | { readonly kind: "throw"; readonly site?: Site }
  /** The machine stops here: `BUG()`, `panic()`, `process.exit()`. */
  | { readonly kind: "stop" };

export interface Block {
  readonly instructions: readonly Instruction[];
  readonly terminator: Terminator;
  /** Where a throw from this block goes. Without one it leaves the function. */
  readonly handler?: BlockId;
}

export interface Variable {
  /** Temporaries have none. */
  readonly name?: string;
  /** Says how to go on after `finally` code. Paths that disagree on it are never merged. */
  readonly isSelector?: boolean;
}

export interface IrFunction {
  /** As reports give it: `copy`, `Cursor.seek`, `<anonymous>`, `<top level>`. */
  readonly name: string;
  /** The whole definition, so that it encloses the functions nested in it. */
  readonly site: Site;
  /** A `module` is top-level code: the globals that it sets are its own variables. */
  readonly kind: "plain" | "async" | "generator" | "module";
  /** Set if it is registered to run as a handler, task or work item, and so has no caller to hand a mapping to. */
  readonly entryPoint?: { readonly context: "interrupt" | "task"; readonly site: Site };
  readonly variables: readonly Variable[];
  readonly receiver?: VariableId;
  readonly parameters: readonly VariableId[];
  readonly captures: readonly VariableId[];
  /** Block 0 is the entry. */
  readonly blocks: readonly Block[];
  /** The names in a part of its text whose definition in sight may stand in for another, such as a stub. */
  readonly standIns?: (extent: Site) => readonly Site[];
}
