/** Where the values in a function may come from, whatever the path. In doubt, the answer is yes. */
import type { ApiFunction } from "../../api/effects.js";
import { AS_ADDRESS, BUILT_IN_METHODS } from "../../api/javascript.js";
import type { Call, Expression, FunctionRef, IrFunction, Place, VariableId } from "../../ir/ir.js";
import { definitionsOf, operandsOf } from "../../ir/operands.js";
import { append, memo } from "../../util/maps.js";

export const ORIGINS = [
  /** An address in the mapping that is to be converted. */
  "address",
  /** An address in any mapping that the function made or was given as such. */
  "mapped",
  /** Global, static or per-CPU memory, or what is reached through it. */
  "shared",
  /** Anything but an object that the function made itself. */
  "foreign",
] as const;

export type Origin = (typeof ORIGINS)[number];
/** What the parameters, the receiver and the captures of a function were given. */
export type Inputs = ReadonlyMap<VariableId, readonly Origin[]>;

type Source = Expression | Call;
/** A source either has the origin itself, or may take it from others. */
type Lead = true | readonly (Source | undefined)[];

/** Calls that are looked into for what they return. Below that, a result may be any of the arguments. */
const DEPTH = 2;
const KEEPS_ADDRESS: ReadonlySet<string> = new Set(["+", "&", "|", "^", "min", "max"]);

interface Definitions {
  readonly ofVariable: ReadonlyMap<VariableId, readonly Source[]>;
  /** Members are told apart by name alone, and elements not at all. */
  readonly ofMember: ReadonlyMap<string, readonly Source[]>;
}

const knownDefinitions = new WeakMap<IrFunction, Definitions>();

function memberAt({ key }: Place): string {
  return key.kind === "text" ? key.value : "[]";
}

function definitionsIn(fn: IrFunction): Definitions {
  const ofVariable = new Map<VariableId, Source[]>();
  const ofMember = new Map<string, Source[]>();
  for (const step of fn.blocks.flatMap(({ instructions }) => instructions)) {
    if (step.kind === "store") append(ofMember, memberAt(step.place), step.value);
    if (step.kind === "assign") append(ofVariable, step.variable, step.value);
    if (step.kind === "call" && step.result !== undefined) append(ofVariable, step.result, step);
    if (step.kind === "await" && step.result !== undefined)
      append(ofVariable, step.result, step.value ?? { kind: "unknown" });
  }
  return { ofVariable, ofMember };
}

export function inputsOf({ parameters, captures, receiver }: IrFunction): VariableId[] {
  return [...parameters, ...captures, ...(receiver === undefined ? [] : [receiver])];
}

export class Provenance {
  private readonly definitions: Definitions;

  /** `maps` are the calls that give the mapping that is to be converted. */
  constructor(
    readonly fn: IrFunction,
    private readonly inputs: Inputs,
    private readonly maps: readonly Call[] = [],
    private readonly depth = DEPTH,
  ) {
    this.definitions = memo(knownDefinitions, fn, () => definitionsIn(fn));
  }

  mayBe(origin: Origin, ...values: readonly (Expression | undefined)[]): boolean {
    const sources = new Set<Source | undefined>(values);
    for (const source of sources) {
      const lead = source ? this.leadFrom(source, origin) : [];
      if (lead === true) return true;
      for (const next of lead) sources.add(next);
    }
    return false;
  }

  /** The function that `value` is sure to be. */
  closureAt(value: Expression | undefined): Extract<Expression, { kind: "function" }> | undefined {
    const seen = new Set<Source | undefined>([value]);
    for (const source of seen) {
      if (source?.kind === "function") return source;
      if (source?.kind !== "variable" || this.inputs.has(source.id)) break;
      const [only, other] = this.definitions.ofVariable.get(source.id) ?? [];
      if (!other) seen.add(only);
    }
    return undefined;
  }

  /** Whether the function gives some object a member of that name. */
  stores(member: string): boolean {
    return this.definitions.ofMember.has(member);
  }

  private leadFrom(source: Source, origin: Origin): Lead {
    switch (source.kind) {
      case "variable":
        return (
          !!this.inputs.get(source.id)?.includes(origin) || (this.definitions.ofVariable.get(source.id) ?? [])
        );
      case "global":
        return origin === "shared" || origin === "foreign" || [];
      case "named":
        // The task's own structure holds the counts that `kmap_atomic` raises.
        return origin === "foreign" || (origin === "shared" && source.name === "current") || [];
      case "unknown":
        return origin === "foreign" || [];
      case "function":
        return source.captures;
      case "reference":
        return [source.place.base];
      case "load": {
        if (origin === "foreign") return true;
        // A member of a mapped page may be an array in it.
        const isInside = origin === "shared" || (source.mayAlias && source.place.key.kind === "text");
        const stored = this.definitions.ofMember.get(memberAt(source.place)) ?? [];
        return isInside ? [source.place.base, ...stored] : stored;
      }
      case "unary":
        return source.operator === "container" ? [source.operand] : [];
      case "binary":
        if (source.operator === "-") return [source.left];
        return KEEPS_ADDRESS.has(source.operator) ? [source.left, source.right] : [];
      case "call":
        return origin === "foreign" || this.leadFromCall(source, origin);
      default:
        return [];
    }
  }

  private leadFromCall(call: Call, origin: Origin): Lead {
    const { callee } = call;
    if (callee.kind === "api") return this.leadFromApi(call, callee, origin);
    if (callee.name === AS_ADDRESS) return [call.receiver];
    const builtIn =
      callee.kind === "method" && !callee.declared ? BUILT_IN_METHODS.get(callee.name) : undefined;
    if (builtIn) return builtIn.kind === "access" ? [] : [call.receiver];
    const mayBePointer = !!call.mayAlias || call.site.file.language === "typescript";
    // An address may also come back as an integer.
    if (!mayBePointer && origin !== "address") return [];
    const target =
      callee.kind === "function" ? callee : callee.kind === "method" ? callee.declared : undefined;
    const returns = target && this.resultOf(target, origin);
    if (returns === "own") return true;
    return (returns ? returns === "given" : mayBePointer) ? operandsOf(call) : [];
  }

  private leadFromApi(call: Call, { effect }: ApiFunction, origin: Origin): Lead {
    switch (effect.kind) {
      case "map":
        if (origin === "shared") return call.arguments.slice(0, 1);
        return origin === "mapped" || this.maps.includes(call) || [];
      case "per-cpu":
        return origin === "shared" || [];
      case "access":
        return call.mayAlias || effect.operation === "search" ? call.arguments.slice(0, 1) : [];
      case "pure":
      case "remap":
      case "page-address":
        return call.arguments;
      default:
        return [];
    }
  }

  /** Whether the result of `target` may have the origin by itself, or from an argument. Undefined if not known. */
  private resultOf(target: FunctionRef, origin: Origin): "own" | "given" | "no" | undefined {
    const definitions = this.depth > 0 ? definitionsOf(target) : [];
    const bodies = definitions.filter((body) => body.kind !== "unreadable");
    if (bodies.length === 0 || bodies.length < definitions.length) return undefined;
    const returns = (given: readonly Origin[]): boolean =>
      bodies.some((body) => {
        const inputs = new Map(inputsOf(body).map((id) => [id, given]));
        const results = body.blocks.map(({ terminator: end }) =>
          end.kind === "return" ? end.value : undefined,
        );
        return new Provenance(body, inputs, [], this.depth - 1).mayBe(origin, ...results);
      });
    if (origin !== "address" && returns([])) return "own";
    return returns([origin]) ? "given" : "no";
  }
}
