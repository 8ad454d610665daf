/**
 * Effect summaries: what a function may do, by itself or through its callees at any depth. They take no
 * account of paths, and are worked out only as far as a question needs.
 */
import type { FunctionRef, IrFunction } from "../../ir/ir.js";
import { definitionsOf } from "../../ir/operands.js";
import { memo } from "../../util/maps.js";
import { flowGraphOf } from "../cfg/flow-graph.js";
import { LIMITS } from "../limits.js";
import { EFFECT, type LocalEffects, type Subject, effectsOfFunction, effectsOn } from "./local.js";

/** The answer to whether a call may have some effects, with the name of the function that it rests on. */
export type Answer =
  /** It does not, though the function `assuming` is out of sight. */
  | { readonly kind: "no"; readonly assuming?: string }
  | { readonly kind: "yes"; readonly name: string }
  | { readonly kind: "unreadable"; readonly name: string; readonly cause: string }
  /** The code that it reaches is too much to read. */
  | { readonly kind: "sprawling" };

/** A function, or one value in a function. */
interface Node {
  readonly fn: IrFunction;
  readonly subject: Subject | undefined;
  local?: LocalEffects;
  /** For each edge, the definitions that it leads to. */
  readonly callees: (Callees | undefined)[];
}

interface Callees {
  readonly nodes: readonly Node[];
  readonly gap?: Answer;
}

interface Start {
  readonly definitions: ReturnType<typeof definitionsOf>;
  readonly callees: Callees;
  readonly answers: Map<number, Answer>;
}

/** A question that is no set of effects. */
const INTRICACY = -1;

function keyOf(subject: Subject | undefined): string {
  return subject ? `${subject.parameter} ${subject.path.join(".")}` : "";
}

export class Effects {
  private readonly nodes = new Map<IrFunction, Map<string, Node>>();
  private readonly starts = new Map<FunctionRef, Map<string, Start>>();

  /** Asks for any of the `wanted` bits of `EFFECT`: on `subject`, or without one anywhere in `target`. */
  ask(target: FunctionRef, wanted: number, subject?: Subject): Answer {
    return this.answer(target, subject, wanted, (_, effects) => (effects & wanted) !== 0);
  }

  /** Whether the value goes through so many loops that following its paths would not pay, as in a compressor. */
  isIntricate(target: FunctionRef, subject: Subject): boolean {
    let blocks = 0;
    const isPastLimit = ({ fn }: Node): boolean =>
      (blocks += flowGraphOf(fn).blocksInLoops) > LIMITS.blocksInLoops;
    const { kind } = this.answer(target, subject, INTRICACY, isPastLimit);
    return kind === "yes" || kind === "sprawling";
  }

  private answer(
    target: FunctionRef,
    subject: Subject | undefined,
    question: number,
    isFound: (node: Node, effects: number) => boolean,
  ): Answer {
    const starts = memo(this.starts, target, () => new Map<string, Start>());
    const key = keyOf(subject);
    let start = starts.get(key);
    // What a name means can change while wrappers are being found.
    const definitions = definitionsOf(target);
    if (
      start?.definitions.length !== definitions.length ||
      start.definitions.some((one, at) => one.kind !== "unreadable" && one !== definitions[at])
    ) {
      starts.set(
        key,
        (start = { definitions, callees: this.calleesOf(target, subject), answers: new Map() }),
      );
    }
    const { answers, callees } = start;
    return memo(answers, question, () => this.search(callees, isFound));
  }

  private calleesOf(target: FunctionRef, subject: Subject | undefined): Callees {
    const { name } = target;
    const definitions = definitionsOf(target);
    const unreadable = definitions.find((definition) => definition.kind === "unreadable");
    const key = keyOf(subject);
    const nodes = definitions.flatMap((fn) =>
      fn.kind === "unreadable"
        ? []
        : memo(
            memo(this.nodes, fn, () => new Map<string, Node>()),
            key,
            () => ({ fn, subject, callees: [] }),
          ),
    );
    if (unreadable) return { nodes, gap: { kind: "unreadable", name, cause: unreadable.cause } };
    return { nodes, gap: definitions.length === 0 ? { kind: "no", assuming: name } : undefined };
  }

  /** Breadth first, and from scratch, so that the answer does not depend on which questions came before. */
  private search(start: Callees, isFound: (node: Node, effects: number) => boolean): Answer {
    const seen = new Set<Node>();
    // Twins for several architectures count once, and helpers in the same file not at all.
    const farNames = new Set<string>();
    const home = start.nodes[0]?.fn.site.file;
    let farBodies = 0;
    let answer: Answer = { kind: "no" };
    const reach = ({ nodes, gap }: Callees, from?: IrFunction): void => {
      for (const node of nodes) {
        if (!seen.has(node) && node.fn.site.file !== home) farBodies++;
        seen.add(node);
        if (node.fn.site.file !== from?.site.file) farNames.add(node.fn.name);
      }
      if (gap && answer.kind === "no" && (gap.kind !== "no" || !answer.assuming)) answer = gap;
    };
    reach(start);
    for (const node of seen) {
      const { fn, subject, callees } = node;
      const { effects, indirect, edges } = (node.local ??= subject
        ? effectsOn(fn, subject)
        : effectsOfFunction(fn));
      if (isFound(node, effects)) return { kind: "yes", name: fn.name };
      if (indirect) reach({ nodes: [], gap: { kind: "no", assuming: indirect.callee.name } });
      // Those that have been reached are still looked at.
      const isTooFar = farNames.size > LIMITS.farCallees || farBodies > LIMITS.farBodies;
      if (isTooFar && edges.length > 0) answer = { kind: "sprawling" };
      else
        edges.forEach((edge, at) => reach((callees[at] ??= this.calleesOf(edge.target, edge.subject)), fn));
    }
    return answer;
  }

  /** Whether the effects cannot be ruled out, even by taking code that is out of sight to be harmless. */
  may(target: FunctionRef, wanted: number, subject?: Subject): boolean {
    return this.ask(target, wanted, subject).kind !== "no";
  }

  isPure(target: FunctionRef): boolean {
    return !this.may(target, EFFECT.stores);
  }
}
