/** What a name or an expression is known to stand for, before any code runs. */
import type { ApiFunction } from "../../../api/effects.js";
import type { FunctionRef } from "../../../ir/ir.js";
import type { InputError } from "../../../ir/source.js";
import type { TS } from "../compiler.js";
import type { Unit } from "../syntax/bindings.js";
import type { SourceClass } from "./classes.js";
import type { Module } from "./module.js";

/** A node, with the module in which its names are to be looked up. */
export interface Located<Node extends TS.Node = TS.Node> {
  readonly module: Module;
  readonly node: Node;
}

export interface Constant {
  readonly kind: "constant";
  readonly value: number | string | null;
}

export interface SourceFunction extends FunctionRef {
  readonly module: Module;
  /** Absent if it is only declared. */
  readonly unit?: Unit;
  readonly signature?: TS.SignatureDeclaration;
}

/** A module, a `namespace`, an enum, or an object literal that is exported in place of a module. */
export interface Namespace {
  readonly kind: "namespace";
  /** Unique in the program. */
  readonly name: string;
  member(name: string): Meaning | undefined;
}

/** A global of the host, or something of a module that is out of sight. */
export interface External {
  readonly kind: "external";
  /** The specifier, without `node:`. Absent for a global. */
  readonly from?: string;
  /** The members that lead to it: `["process", "exit"]`. Empty for the module or `globalThis` itself. */
  readonly path: readonly string[];
  /** What a default import is called where it is imported. */
  readonly alias?: string;
  /** Set if the module is the project's own. */
  readonly unreadable?: Unreadable;
}

/** Why a module of the project is out of sight. */
export interface Unreadable {
  /** As the rest of a sentence: `"./pages.js", which cannot be found`. */
  readonly description: string;
  /** For the file that is at fault. */
  readonly error: InputError;
}

/** A module-level variable or a static field. */
export interface GlobalVariable extends Located {
  readonly kind: "variable";
  /** Unique in the program. */
  readonly name: string;
  readonly isReassigned: boolean;
}

export type Meaning =
  Constant | ApiFunction | SourceFunction | SourceClass | Namespace | External | GlobalVariable;

export const constant = (value: Constant["value"]): Constant => ({ kind: "constant", value });
