/**
 * A guard is a member that a function tests or unmaps where it calls the API itself, such as the flag
 * beside an address. Its value is worth a summary of its own; that of other members seldom is.
 */
import { changesMappings } from "../../api/effects.js";
import type { Call, Expression, IrFunction } from "../../ir/ir.js";
import { callsOf, subexpressionsOf } from "../../ir/operands.js";
import { memo } from "../../util/maps.js";
import { variablesIn } from "../paths/roles.js";

function membersIn(expression: Expression): string[] {
  const key = expression.kind === "load" ? expression.place.key : undefined;
  return key?.kind === "text" ? [key.value] : subexpressionsOf(expression).flatMap(membersIn);
}

function ownGuards(fn: IrFunction, calls: readonly Call[]): string[] {
  const direct = calls.filter(({ callee }) => callee.kind === "api" && changesMappings(callee.effect));
  if (direct.length === 0) return [];
  const conditions = fn.blocks.flatMap(({ terminator }) =>
    terminator.kind === "branch" ? terminator.condition : [],
  );
  // A `switch` holds its subject in a variable.
  const tested = new Set(conditions.flatMap(variablesIn));
  const held = fn.blocks
    .flatMap(({ instructions }) => instructions)
    .flatMap((step) =>
      step.kind === "assign" && step.value.kind === "load" && tested.has(step.variable) ? step.value : [],
    );
  return [...conditions, ...held, ...direct.flatMap((call) => call.arguments)].flatMap(membersIn);
}

interface Survey {
  readonly guards: readonly string[];
  readonly callees: readonly IrFunction[];
}

/** Guards further down a chain of calls than this many functions are not looked for. */
const MOST_FUNCTIONS = 32;

export class Guards {
  private readonly surveys = new Map<IrFunction, Survey>();
  private readonly known = new Map<IrFunction, ReadonlySet<string>>();

  /** Those of `fn` and of the functions that it reaches the API through. */
  of(fn: IrFunction): ReadonlySet<string> {
    return memo(this.known, fn, () => {
      const reached = new Set([fn]);
      for (const caller of reached) {
        for (const callee of this.survey(caller).callees)
          if (reached.size < MOST_FUNCTIONS) reached.add(callee);
      }
      return new Set([...reached].flatMap((one) => this.survey(one).guards));
    });
  }

  private survey(fn: IrFunction): Survey {
    return memo(this.surveys, fn, () => {
      const calls = callsOf(fn);
      const callees = calls.flatMap(({ callee }) => {
        const target = callee.kind === "method" ? callee.declared : callee;
        return (target?.kind === "function" && target.mayReachApi() && target.body()) || [];
      });
      return { guards: ownGuards(fn, calls), callees };
    });
  }
}
