/**
 * Asks the effect summary of a C function what a call of it puts at risk. Only that is passed to the callee's
 * summary, and if nothing is, a function that never maps needs none.
 */
import { isStacked } from "../../api/effects.js";
import type { FunctionRef } from "../../ir/ir.js";
import { isAtomic } from "../checkers/sleep.js";
import { type Exposure, exposuresOf, pathFrom } from "../effects/access-paths.js";
import type { Answer, Effects } from "../effects/effects.js";
import { EFFECT } from "../effects/local.js";
import { ASSUMPTIONS, REASONS } from "../reasons.js";
import type { Reason } from "../report.js";
import type { Invocation } from "../state/context.js";
import { assumeFor, giveUp } from "../state/give-up.js";
import { type Mapping, isOwn } from "../state/mapping.js";
import { isPrecise } from "../state/pass.js";
import { mappingsReachedBy } from "../state/reach.js";
import { add } from "../symbolic/linear.js";
import { unknown } from "../symbolic/make.js";
import { derivedFrom } from "../symbolic/operators.js";
import { type Term, anchorOf, isLiteral, someSubterm } from "../symbolic/term.js";

/** The effects on an exposed value that need a summary, however much code that takes. */
function gravest({ what, mapping }: Exposure): number {
  if (!mapping) return EFFECT.calls;
  return EFFECT.unmaps | (what === "address" && isStacked(mapping.kind) ? EFFECT.shares : 0);
}

function isUnusable({ release, owner }: Mapping): boolean {
  return release !== undefined || owner === "other-context";
}

/** The other effects that bear on the verdict. */
function hazardsTo({ what, mapping, subject, place }: Exposure, args: readonly Term[]): number {
  if (!mapping || what === "page") return 0;
  const returns = place ? EFFECT.returns : 0;
  if (isUnusable(mapping)) return EFFECT.uses | EFFECT.keeps | returns;
  // Where else a global address can be found matters only while the function could still lose it.
  const isHolderLocal = anchorOf(args[subject.parameter] ?? mapping.base).kind === "object";
  const mayKeep = isStacked(mapping.kind) || isHolderLocal || !place;
  return (
    EFFECT.overwrites | returns | (mayKeep ? EFFECT.keeps : 0) | (isHolderLocal ? EFFECT.keepsHolder : 0)
  );
}

/** Those that a summary would show more exactly, but that an effect summary can stand in for. */
function detailsOf({ what, mapping, place }: Exposure): number {
  if (what !== "address" || !mapping) return what === "page" ? EFFECT.looksUp : 0;
  if (mapping.release) return EFFECT.returns;
  return EFFECT.returns | EFFECT.advances | (mapping.kind === "vmap" || place ? 0 : EFFECT.spans);
}

/** The members of what `pointer` points to that the path has tested and the function tests again, under a mapping. */
function retestedUnder({ frame, state }: Invocation, pointer: Term): string[] {
  const members: string[] = [];
  const collect = (term: Term): boolean => {
    if (term.kind !== "cell" || term.index.kind !== "text" || !frame.graph.isRetested(term.index.name))
      return false;
    if (pathFrom(state, pointer, term)?.length === 1) members.push(term.index.name);
    return false;
  };
  for (const { term } of state.live().some(isOwn) ? state.pinned : []) someSubterm(term, collect);
  return members;
}

export class Risks {
  /** The mappings whose addresses or pages it may act on. */
  readonly mappings: readonly Mapping[];
  /** It may call a function that it is given, where that could matter. */
  readonly callsBack: boolean;
  /** It may sleep, and must not. */
  readonly sleeps: boolean;
  /** The members that it may set, of those that the caller depends on. */
  readonly watched: readonly string[];
  private readonly exposures: readonly Exposure[];
  private readonly sleeping: Answer | undefined;

  constructor(
    private readonly effects: Effects,
    private readonly invocation: Invocation,
    private readonly target: FunctionRef,
  ) {
    const { frame, state, args } = invocation;
    this.exposures = exposuresOf(state, args);
    const atRisk = this.exposures.filter((exposure) => exposure.mapping && this.isAtRisk(exposure));
    const isWatchful =
      target.mayReachApi() || isAtomic(frame, state) || this.exposures.some(({ what }) => what === "address");
    // A handler that is being registered is checked by itself.
    const mayMap = ({ callback }: Exposure): boolean =>
      !callback || (callback.mayReachApi() && !callback.body()?.entryPoint);
    this.callsBack = this.exposures.some(
      (exposure) => !exposure.mapping && (isWatchful || mayMap(exposure)) && this.isAtRisk(exposure),
    );
    // A callback may do anything with what the callee can reach.
    this.mappings = [
      ...new Set((this.callsBack ? this.exposures : atRisk).flatMap(({ mapping }) => mapping ?? [])),
    ];

    // In a callee, one way to sleep or one reason for doubt settles the matter for its caller's atomic section.
    const isSettled = frame.maySleep && !frame.entry.isOutermost && isAtomic(frame, frame.entry.state);
    const mayFault = state.pagefaults === 0 && state.live("atomic").length === 0;
    const wanted = EFFECT.sleeps | (mayFault ? EFFECT.faults : 0);
    this.sleeping = isAtomic(frame, state) && !isSettled ? effects.ask(target, wanted) : undefined;
    this.sleeps = this.sleeping?.kind === "yes" || (this.callsBack && isAtomic(frame, state));
    this.watched = target.mayReachApi() ? [] : this.watchedMembers();
  }

  get concernsMappings(): boolean {
    return this.exposures.some(({ mapping }) => mapping) || this.invocation.state.live("atomic").length > 0;
  }

  /** Whether a function that never maps has to be explored. */
  get needSummary(): boolean {
    const { frame, call } = this.invocation;
    if (this.mappings.length + this.watched.length > 0 || this.callsBack || this.sleeps) return true;
    // A predicate may repeat a test that the caller has made.
    return isPrecise(frame.entry) && !!call.isCondition && this.effects.isPure(this.target);
  }

  private isAtRisk(exposure: Exposure): boolean {
    const { effects, target } = this;
    const { subject, mapping, place } = exposure;
    // The owner of a `kmap` address may lead to the page in a way that is not known here.
    const isPageHidden =
      mapping?.kind === "kmap" &&
      !mapping.release &&
      !!place &&
      !this.exposures.some((other) => other.mapping === mapping && other.what === "page");
    if (isPageHidden && effects.ask(target, EFFECT.unmaps).kind === "yes") return true;
    const answer = effects.ask(
      target,
      gravest(exposure) | hazardsTo(exposure, this.invocation.args) | detailsOf(exposure),
      subject,
    );
    if (answer.kind !== "yes") return false;
    return (
      !effects.isIntricate(target, subject) || effects.ask(target, gravest(exposure), subject).kind === "yes"
    );
  }

  private watchedMembers(): string[] {
    const { frame, state, args } = this.invocation;
    const members = new Set<string>();
    args.forEach((argument, parameter) => {
      if (isLiteral(argument) || state.mappingAt(argument)) return;
      // A cursor is set up through a pointer to the cursor itself, which is local or embedded in something.
      const mayBeCursor =
        frame.entry.isAuxiliary || argument.kind === "object" || argument.kind === "reference";
      for (const member of [
        ...(mayBeCursor ? frame.entry.watched : []),
        ...retestedUnder(this.invocation, argument),
      ]) {
        if (members.has(member)) continue;
        if (this.effects.ask(this.target, EFFECT.overwrites, { parameter, path: [member] }).kind === "yes")
          members.add(member);
      }
    });
    return [...members].sort();
  }

  /** Applies the effect summary to all that is not at risk. Gives the arguments, without stale addresses that go unused. */
  settleRest(): readonly Term[] {
    const { invocation, sleeping } = this;
    const { frame, state, args, call } = invocation;
    const unused = this.exposures.filter(
      (exposure) =>
        exposure.mapping &&
        !this.mappings.includes(exposure.mapping) &&
        this.settle(exposure, exposure.mapping),
    );
    const atomic = state.live("atomic");
    if (!this.sleeps && atomic.length > 0) {
      if (sleeping) this.note(atomic, sleeping, ASSUMPTIONS.doesNotSleep);
      else giveUp(invocation, atomic, REASONS.maySleep(call.site), "follow");
    }
    frame.maySleep ||= sleeping?.kind === "sprawling";
    return args.map((argument, position) =>
      unused.some(({ subject }) => subject.parameter === position) ? state.havoc(argument) : argument,
    );
  }

  /** Says whether it is a stale address that the callee at most compares or prints. */
  private settle(exposure: Exposure, mapping: Mapping): boolean {
    const { invocation, effects, target } = this;
    const { state, args, call } = invocation;
    const { what, subject, place } = exposure;
    const ask = (wanted: number): Answer => effects.ask(target, wanted, subject);
    if (what === "page") return false;

    const answer = ask(gravest(exposure) | hazardsTo(exposure, args));
    if (answer.kind !== "yes") this.note([mapping], answer, ASSUMPTIONS.borrows);
    else if (!isUnusable(mapping))
      giveUp(
        invocation,
        [mapping],
        REASONS.keptByCallee(call.site),
        isStacked(mapping.kind) && !place ? "follow" : "settle",
      );
    else if (place) giveUp(invocation, [mapping], REASONS.mayBeStale(call.site), "follow");
    if (place && ask(mapping.release ? EFFECT.overwrites : EFFECT.advances).kind !== "no") {
      state.put(place, mapping.release ? derivedFrom([mapping.base]) : add(mapping.base, unknown()));
    }
    return isUnusable(mapping) && !place && answer.kind === "no" && !answer.assuming;
  }

  private note(mappings: readonly Mapping[], answer: Answer, assumption: (name: string) => string): void {
    const { invocation } = this;
    const { site } = invocation.call;
    if (answer.kind === "unreadable")
      giveUp(invocation, mappings, REASONS.unreadable(site, answer.name, answer.cause), "follow");
    else if (answer.kind === "sprawling") giveUp(invocation, mappings, REASONS.sprawling(site), "follow");
    else if (answer.kind === "no" && answer.assuming)
      assumeFor(invocation, mappings, assumption(answer.assuming));
  }

  /** For a callee of which no summary can be had. A mapping stays verified if only its bounds were at stake. */
  giveUpOn(invocation: Invocation, reason: Reason): void {
    const { state, args } = invocation;
    const isLost = (exposure: Exposure): boolean =>
      this.callsBack ||
      this.effects.may(
        this.target,
        gravest(exposure) | hazardsTo(exposure, args) | (exposure.place ? EFFECT.advances : 0),
        exposure.subject,
      );
    const lost = this.exposures.filter(
      (exposure) => exposure.mapping && this.mappings.includes(exposure.mapping) && isLost(exposure),
    );
    const bases = lost.flatMap(({ mapping }) => mapping?.base ?? []);
    giveUp(invocation, mappingsReachedBy(state, bases), reason);
    if (this.sleeps) giveUp(invocation, state.live("atomic"), reason, "follow");
    if (this.target.mayReachApi()) giveUp(invocation, state.stack(), reason, "follow");
  }
}
