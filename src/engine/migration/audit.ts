/**
 * Goes through all that runs under a deprecated mapping, callees included. Each step must be known not to depend on
 * what the conversion takes away. Any other step is an obstacle.
 */
import {
  ADDRESS_LOOKUPS,
  CPU_HOTPLUG,
  isContextFree,
  isContextFreeApi,
  isGeneratedHelper,
  protectionOf,
} from "../../api/context-free.js";
import { type ApiFunction, isStacked } from "../../api/effects.js";
import { AS_ADDRESS, BUILT_IN_METHODS } from "../../api/javascript.js";
import { type Call, DISPOSE, type Expression, type FunctionRef, type IrFunction } from "../../ir/ir.js";
import { definitionsOf, operandsOf, subexpressionsOf } from "../../ir/operands.js";
import { type Site, isSameSite, textOf } from "../../ir/source.js";
import { memo } from "../../util/maps.js";
import type { DeprecatedMapping, Obstacle } from "../report.js";
import { ORIGINS, type Origin, Provenance, inputsOf } from "./provenance.js";
import { type Section, type Step, wholeOf } from "./section.js";

type Finding = DeprecatedMapping["obstacles"][number];

/** Functions that are gone through for one mapping. What lies beyond them counts as out of sight. */
const MOST_CALLEES = 100;

function expressionsIn(step: Step): readonly (Expression | undefined)[] {
  switch (step.kind) {
    case "branch":
      return [step.condition];
    case "return":
      return [step.value];
    case "jump":
    case "throw":
    case "stop":
      return [];
    default:
      return operandsOf(step);
  }
}

/** The steps in one stretch that end a protection which began before it. */
function handOversIn(steps: readonly Step[]): Call[] {
  const depths = new Map<string, number>();
  return steps.flatMap((step) => {
    const protection = step.kind === "call" && step.callee.kind === "api" && protectionOf(step.callee.name);
    if (!protection) return [];
    const depth = (depths.get(protection.family) ?? 0) + (protection.begins ? 1 : -1);
    depths.set(protection.family, depth);
    return depth < 0 ? step : [];
  });
}

/** No class can override it. */
function isPrivate(method: FunctionRef, name: string): boolean {
  const isMarked = (body: ReturnType<typeof definitionsOf>[number]): boolean =>
    body.kind !== "unreadable" && /^private\s/.test(textOf(body.site));
  return name.startsWith("#") || definitionsOf(method).some(isMarked);
}

export class Audit {
  /** The first call, in any function, during which another context may run and act on this task's behalf. */
  contact: Site | undefined;
  private readonly isAtomic: boolean;
  private readonly callees = new Map<IrFunction, Map<string, Obstacle | undefined>>();

  constructor(
    private readonly root: IrFunction,
    kind: DeprecatedMapping["kind"],
  ) {
    this.isAtomic = kind === "atomic";
  }

  *obstaclesIn(section: Section, values: Provenance): Generator<Finding, undefined> {
    for (const steps of section) {
      if (this.isAtomic) for (const { site } of handOversIn(steps)) yield { reason: "takes-over", site };
      for (const step of steps) {
        const read = this.isAtomic ? sharedReadIn(step, values) : undefined;
        if (read) yield { reason: "per-cpu", site: read };
        const reason = this.judge(step, values, steps);
        if (reason) yield { reason, site: ("site" in step ? step.site : undefined) ?? values.fn.site };
      }
    }
  }

  private judge(step: Step, values: Provenance, around: readonly Step[]): Obstacle | undefined {
    switch (step.kind) {
      case "store": {
        const { base } = step.place;
        // No other context can use an atomic mapping's address, unless it interrupts this one.
        const isSeen = !this.isAtomic || values.mayBe("foreign", base);
        if (isSeen && values.mayBe("address", step.value))
          return values.mayBe("shared", base) ? "shared" : "stored";
        return this.touch(values, base);
      }
      case "copy":
        return this.touch(values, step.to, step.from);
      case "await":
        return isScheduled(step, around, values.fn) && values.fn === this.root ? undefined : "await";
      case "abandon":
        // A thrown value is let go of without any code being run.
        return step.site && /^throw\b/.test(textOf(step.site)) && !values.mayBe("address", ...step.values)
          ? undefined
          : "unknown-call";
      case "call":
        return this.judgeCall(step, values);
      default:
        return undefined;
    }
  }

  /** Without `kmap_atomic`, another task may run in the middle of a use of shared state. */
  private touch(values: Provenance, ...pointers: readonly (Expression | undefined)[]): Obstacle | undefined {
    return this.isAtomic && pointers.some((pointer) => isShared(pointer, values)) ? "per-cpu" : undefined;
  }

  private judgeCall(call: Call, values: Provenance): Obstacle | undefined {
    const { callee, receiver } = call;
    if (callee.kind === "method") {
      const { name, declared } = callee;
      if (name === AS_ADDRESS) return undefined;
      if (declared)
        return isPrivate(declared, name) ? this.judgeFunction(call, declared, [], values) : "overridable";
      if (!isBuiltIn(name, receiver, values)) return "unknown-call";
      if (name === DISPOSE) return undefined;
      return values.mayBe("address", ...call.arguments) ? "stored" : this.touch(values, ...operandsOf(call));
    }
    const { target, captures = [] } =
      callee.kind === "value" ? (values.closureAt(callee.value) ?? {}) : { target: callee };
    if (!target) return "unknown-call";
    return target.kind === "api"
      ? this.judgeApi(call, target, values)
      : this.judgeFunction(call, target, captures, values);
  }

  private judgeApi(
    call: Call,
    { name, effect, sleeps }: ApiFunction,
    values: Provenance,
  ): Obstacle | undefined {
    const { isAtomic } = this;
    const given = call.arguments;
    if (sleeps === "blocks" && effect.kind !== "map") this.contact ??= call.site;
    if (!isAtomic && ADDRESS_LOOKUPS.test(name) && values.mayBe("address", ...given)) return "page-address";
    switch (effect.kind) {
      case "pure":
      case "offset-in-page":
      case "folio-size":
      case "folio-pages":
      case "is-vmap":
      case "map":
      case "allocate":
      case "free":
      case "preempt":
      case "pagefault":
        return undefined;
      case "unmap":
      case "remap": {
        // The caller's mapping is older, so that this one would have to go first.
        const mayBeCallers = effect.kind === "remap" || isStacked(effect.mapping);
        return !isAtomic && mayBeCallers && !values.mayBe("mapped", given[effect.argument])
          ? "order"
          : undefined;
      }
      case "page-helper":
        return this.touch(values, ...given);
      case "page-address":
        return isAtomic ? undefined : "page-address";
      case "per-cpu":
      case "asks-context":
        return isAtomic ? "per-cpu" : undefined;
      case "defer":
        return values.mayBe("address", ...given) ? "shared" : "other-context";
      case "access": {
        if (effect.operation === "user-copy") return isAtomic ? "user-copy" : undefined;
        const asValues = given.filter((_, at) => !effect.pointers.includes(at));
        if (!isAtomic && !effect.length && values.mayBe("address", ...asValues)) return "stored";
        if (isContextFreeApi(name)) return this.touch(values, ...effect.pointers.map((at) => given[at]));
        return this.judgeOtherApi(call, name, values);
      }
      case "none":
        return isContextFreeApi(name) || protectionOf(name)
          ? undefined
          : this.judgeOtherApi(call, name, values);
    }
  }

  /** For a call that may wait for another context, wake one, or start a device. */
  private judgeOtherApi(call: Call, name: string, values: Provenance): Obstacle | undefined {
    if (this.isAtomic || values.mayBe("address", ...call.arguments)) return "unknown-call";
    this.contact ??= call.site;
    return CPU_HOTPLUG.test(name) ? "pins" : undefined;
  }

  private judgeFunction(
    call: Call,
    target: FunctionRef,
    captures: readonly Expression[],
    values: Provenance,
  ): Obstacle | undefined {
    const { name } = target;
    const { file } = call.site;
    if (name === "asm" && file.language === "c") return "assembly";
    const definitions = definitionsOf(target);
    const isOwn = definitions.some(
      (body) => file.language !== "c" || (body.kind !== "unreadable" && body.site.file.path === file.path),
    );
    const isKnown =
      (!isOwn && isContextFree(name, file.language)) ||
      (definitions.length === 0 && file.language === "c" && isGeneratedHelper(name));
    if (isKnown) return this.touch(values, ...call.arguments.filter(({ kind }) => kind !== "named"));
    if (definitions.length === 0) return "unknown-call";

    const originsOf = (value: Expression | undefined): Origin[] =>
      ORIGINS.filter((origin) => values.mayBe(origin, value));
    for (const body of definitions) {
      if (body.kind === "unreadable") return "unknown-call";
      // Each round would hold one more local mapping.
      if (!this.isAtomic && isSameSite(body.site, this.root.site) && body.name === this.root.name)
        return "depth";
      const given = [
        ...body.parameters.map((_, at) => call.arguments[at]),
        ...body.captures.map((_, at) => captures[at]),
      ];
      const origins = [...given, call.receiver].map(originsOf);
      const extra = call.arguments.slice(body.parameters.length);
      const reason = values.mayBe("address", ...extra) ? "unknown-call" : this.judgeBody(body, origins);
      if (reason) return reason;
    }
    return undefined;
  }

  /** `origins` are in the order of `inputsOf`. */
  private judgeBody(body: IrFunction, origins: readonly (readonly Origin[])[]): Obstacle | undefined {
    const known = memo(this.callees, body, () => new Map<string, Obstacle | undefined>());
    const key = origins.join(";");
    if (known.has(key)) return known.get(key);
    if (this.callees.size > MOST_CALLEES) return "unknown-call";
    // A recursive call adds nothing to what is being gone through.
    known.set(key, undefined);
    const values = new Provenance(body, new Map(inputsOf(body).map((id, at) => [id, origins[at] ?? []])));
    const reason =
      this.obstaclesIn(wholeOf(body), values).next().value?.reason ??
      (body.standIns?.(body.site).length ? "stand-in" : undefined);
    known.set(key, reason);
    return reason;
  }
}

/** A name in capitals is taken for a constant, but one that is used as a pointer leads to fixed memory. */
function isShared(pointer: Expression | undefined, values: Provenance): boolean {
  return pointer?.kind === "named" || values.mayBe("shared", pointer);
}

function sharedReadIn(step: Step, values: Provenance): Site | undefined {
  const pending = new Set(expressionsIn(step));
  for (const expression of pending) {
    if (expression?.kind === "load" && isShared(expression.place.base, values)) return expression.place.site;
    for (const inner of expression ? subexpressionsOf(expression) : []) pending.add(inner);
  }
  return undefined;
}

/** Whether it waits for a call of the API, which the scheduler knows of. */
function isScheduled(
  wait: Extract<Step, { kind: "await" }>,
  around: readonly Step[],
  fn: IrFunction,
): boolean {
  const isAwaited = (step: Step): boolean =>
    step.kind === "call" &&
    step.callee.kind === "api" &&
    step.callee.sleeps === "blocks" &&
    wait.value?.kind === "variable" &&
    step.result === wait.value.id &&
    step.awaitSite !== undefined &&
    isSameSite(step.awaitSite, wait.site);
  return around.some(isAwaited) || fn.blocks.some(({ instructions }) => instructions.some(isAwaited));
}

/** Whether a method that no class in sight declares is sure to be that of an address or of the function's own array. */
function isBuiltIn(name: string, receiver: Expression | undefined, values: Provenance): boolean {
  const kind = name === DISPOSE ? "access" : BUILT_IN_METHODS.get(name)?.kind;
  if (!kind || kind === "defer" || kind === "adopt" || values.stores(name)) return false;
  if (kind === "access" && /U\d/.test(name)) return true;
  if ((kind === "access" || kind === "add") && values.mayBe("mapped", receiver)) return true;
  return name !== DISPOSE && !values.mayBe("foreign", receiver);
}
