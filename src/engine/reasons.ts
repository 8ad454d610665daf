/** What users are told about a mapping that is not verified, or whose verdict rests on an assumption. */
import { positionOf } from "../ir/positions.js";
import { type Site, textOf } from "../ir/source.js";
import type { Reason, ReasonKind } from "./report.js";

const LONGEST_QUOTE = 48;

function quote(site: Site): string {
  const text = textOf(site).replace(/\s+/g, " ");
  return `\`${text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 1)}…` : text}\``;
}

function line({ file, start }: Site): string {
  return `line ${positionOf(file, start).line}`;
}

/** Most reasons are never shown, so each is worded only when it is read. */
function reason<Details extends unknown[]>(
  kind: ReasonKind,
  word: (site: Site, ...details: Details) => string,
): (site: Site, ...details: Details) => Reason {
  return (site, ...details) => new LazyReason(kind, site, () => word(site, ...details));
}

class LazyReason implements Reason {
  constructor(
    readonly kind: ReasonKind,
    readonly site: Site,
    private readonly word: () => string,
  ) {}

  get message(): string {
    return this.word();
  }
}

export const REASONS = {
  keptInGlobal: reason(
    "kept",
    (site) =>
      `the address is left in global state at ${line(site)}, where any function may unmap it; check by hand that one does`,
  ),
  keptElsewhere: reason(
    "kept",
    (site) =>
      `at ${line(site)} the address is left in an object that the caller is not given; return that object, or unmap first`,
  ),
  keptDeep: reason(
    "kept",
    (site) =>
      `at ${line(site)} the address is left deep inside a long-lived structure; check by hand that its owner unmaps it`,
  ),
  keptByCallee: reason(
    "kept",
    (site) =>
      `${quote(site)} may keep or replace the address, in code with too many loops to follow; give it a copy of the bytes, or check it by hand`,
  ),
  keptInManyWays: reason(
    "kept",
    (_, name: string) =>
      `\`${name}\` keeps the address, in too many ways to follow; check by hand that its new owner unmaps it`,
  ),
  widespread: reason(
    "kept",
    (_, name: string, users: number) =>
      `\`${name}\` leaves the mapping in a structure, and its ${users} callers are too many to follow; check by hand that the structure's owner unmaps it`,
  ),
  callersNotFollowed: reason(
    "kept",
    (_, name: string) =>
      `\`${name}\` leaves the mapping in a structure, and its callers are not followed because another of its mappings is not verified; see to that one first`,
  ),
  handedToTask: reason(
    "kept",
    (site) =>
      `${quote(site)} gives the address to another context, which may unmap it; unmap it here, after waiting for that context`,
  ),

  /** The front end words it. */
  construct: reason("unfollowed", (_, message: string) => message),
  unknownTarget: reason(
    "unfollowed",
    (site) =>
      `${quote(site)} calls a function that holds the address and is chosen at run time; call it directly`,
  ),
  unknownCallback: reason(
    "unfollowed",
    (site) =>
      `${quote(site)} is given a callback that unmaps, and its body is not visible, so it is not known when that runs`,
  ),
  container: reason(
    "unfollowed",
    (site) =>
      `${quote(site)} may move the address within its container; keep the address in a variable or a plain array`,
  ),
  generator: reason(
    "unfollowed",
    (site) =>
      `${quote(site)} gives the address to a generator, which runs at times that are not followed; pass it the bytes instead`,
  ),
  recursion: reason(
    "unfollowed",
    (site, name: string) =>
      `\`${name}\` calls itself on ${line(site)} while mappings come, go or may be left by a throw; write the recursion as a loop`,
  ),
  unreached: reason(
    "unfollowed",
    (site) => `no path was found that reaches ${quote(site)}; remove it if it is dead code`,
  ),
  neverEnded: reason(
    "unfollowed",
    (site) =>
      `no path was found from ${quote(site)} to an unmap or to the end of the function; check the loops and calls after it`,
  ),
  neverReturns: reason(
    "unfollowed",
    (site) => `no path was found on which ${quote(site)} returns; unmap before it, if it really does not`,
  ),
  unknownOrder: reason(
    "unfollowed",
    (site) =>
      `another local mapping was not followed past ${line(site)}, so the order of the unmaps is not known; see to that one first`,
  ),
  fromHelper: reason(
    "unfollowed",
    (site) =>
      `the mapping that ${quote(site)} gives is not verified in the function that makes it; see to that one first`,
  ),

  unreadable: reason("unreadable", (_, name: string, why: string) => `\`${name}\` could not be read: ${why}`),

  ambiguousUnmap: reason(
    "ambiguous",
    (site) =>
      `it is not known whether ${quote(site)} unmaps this mapping; give it the value that the map call took or gave`,
  ),
  ambiguousElement: reason(
    "ambiguous",
    (site) =>
      `it is not known which element of the array ${quote(site)} reaches; fill and empty the array with loops that have the same bounds`,
  ),

  besideFault: reason(
    "suspected",
    (site) =>
      `there may be a mistake at ${quote(site)} on ${line(site)}, after which it was not checked further; look there first`,
  ),
  notWaitedFor: reason(
    "suspected",
    (site) =>
      `${quote(site)} starts work that can reach the address, and nothing is awaited before the unmap; wait for that work first`,
  ),
  mayBeStale: reason(
    "suspected",
    (site) =>
      `${quote(site)} may use a pointer that was derived from the address, after its unmap; move that use before the unmap`,
  ),
  maySleep: reason(
    "suspected",
    (site) =>
      `${quote(site)} may sleep in the atomic section, on a path that was not followed; move it out of the section`,
  ),
  unknownFlags: reason(
    "suspected",
    (site) =>
      `${quote(site)} sleeps in the atomic section if its flags allow it, and they are not known here; pass \`GFP_ATOMIC\``,
  ),
  unknownConstants: reason(
    "suspected",
    (site) =>
      `${quote(site)} goes wrong for some values of its flags, and the values of those constants are not known; check them by hand`,
  ),
  unknownMode: reason(
    "suspected",
    (site) =>
      `${quote(site)} maps in one of several ways, by a mode that is not known here, and the code is wrong for one of them; set the mode in this function`,
  ),
  unknownCursor: reason(
    "suspected",
    (site) =>
      `${quote(site)} moves a cursor, and its result does not tell whether a page is mapped afterwards; the code is wrong if one is, so end the cursor on every way out`,
  ),
  emptyCursor: reason(
    "suspected",
    (site) =>
      `on ${line(site)} a cursor is found to be empty, which may not mean that its page is unmapped; end the cursor on every way out`,
  ),
  unknownOffset: reason(
    "suspected",
    (site) =>
      `${quote(site)} gives one of several offsets into its page, and the code is wrong for one of them`,
  ),
  unknownSleep: reason(
    "suspected",
    (site) =>
      `${quote(site)} maps in a way that sleeps unless a value that is not known here says otherwise; set the mode in this function`,
  ),
  mayNotUnmap: reason(
    "suspected",
    (site) =>
      `${quote(site)} unmaps only if a value that is not known here says so, and the code is wrong if it does not`,
  ),
  unclearResult: reason(
    "suspected",
    (site) =>
      `the result of ${quote(site)} does not always tell whether it has mapped, and the code is wrong where it does not`,
  ),
  untestedFailure: reason(
    "suspected",
    (site) => `${quote(site)} can fail, and the code is wrong if it does; test its result`,
  ),
  forgottenAnswer: reason(
    "suspected",
    (site) =>
      `${quote(site)} on ${line(site)} may not say what it said when the page was mapped; keep that answer in a variable`,
  ),
  samePage: reason(
    "suspected",
    (site) =>
      `the page that is mapped on ${line(site)} is left mapped if it is one that the function already has`,
  ),
  continuedCursor: reason(
    "suspected",
    (site) =>
      `${quote(site)} starts a walk that is unmapped by its last step, and it is not known that the walk gets there`,
  ),
  crossCall: reason(
    "suspected",
    (site) =>
      `${quote(site)} on ${line(site)} gives the address to other CPUs, which is wrong if they read or write through it`,
  ),
  emptyLoop: reason(
    "suspected",
    (site) =>
      `the unmap is in the loop on ${line(site)}, and is missed if ${quote(site)} is false from the start`,
  ),
  unknownCount: reason(
    "suspected",
    (site) =>
      `how many pages ${quote(site)} keeps mapped at once depends on a count that is not known here; check that count against the limit first`,
  ),
  vagueSegment: reason(
    "suspected",
    (site) =>
      `it is not known how many of the pages from ${quote(site)} are still mapped; fill and empty the array with loops that have the same bounds`,
  ),
  manyWays: reason(
    "suspected",
    (site) =>
      `a helper goes wrong at ${quote(site)} on some of its many paths, and it is not known whether this caller takes one`,
  ),
  unconfirmed: reason(
    "suspected",
    (site) =>
      `there may be a mistake at ${quote(site)} on ${line(site)}, but the function has too many paths to tell; split it`,
  ),

  tooManyPaths: reason("limit", (_, name: string) => `\`${name}\` has too many paths to follow; split it`),
  sprawling: reason(
    "limit",
    (site) =>
      `${quote(site)} leads to too many functions in other files to read them all; move the call out from under the mapping, or describe it with \`behavesLike\``,
  ),
  tooManyStates: reason(
    "limit",
    (site) =>
      `the mappings of this function can be live in too many combinations, so that of ${quote(site)} is not followed; split the function`,
  ),
  manyPositions: reason(
    "limit",
    (_, name: string) =>
      `in \`${name}\`, several members point into the page in too many ways, so it is not known whether one is used after the unmap`,
  ),
  loopMappings: reason(
    "limit",
    (site) =>
      `${quote(site)} leaves one more page mapped in each round of its loop; keep the addresses in one array, by the loop's index`,
  ),
  staleInMemory: reason(
    "limit",
    (site) =>
      `the address stays in memory after its unmap, and is not followed past ${line(site)}; clear it when you unmap`,
  ),
  unsettledLoop: reason(
    "limit",
    (site, name: string) =>
      `the values in a loop of \`${name}\` (${line(site)}) change in too many ways to follow; move the loop to a function of its own`,
  ),
} as const;

export const ASSUMPTIONS = {
  borrows: (name: string): string =>
    `\`${name}\` is not visible, and is taken neither to keep nor to unmap the address`,
  doesNotSleep: (name: string): string => `\`${name}\` is not visible, and is taken not to sleep`,
  doesNotThrow: (name: string): string => `\`${name}\` is not visible, and is taken not to throw`,
  sameAnswer: (name: string): string =>
    `\`${name}\` is not visible, and is taken to give the same answer twice`,
  noCaller: (name: string): string =>
    `\`${name}\` hands the mapping to its caller, and no caller is in sight`,
  suitableCallers: (name: string): string => `\`${name}\` is right for what the callers in this file give it`,
} as const;
