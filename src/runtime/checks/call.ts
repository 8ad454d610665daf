import { type Entry, type Origin, type Site, UNRECORDED, siteBelow } from "../base/site.js";
import type { Maker } from "../mapping/mapping.js";
import type { Kernel } from "../tasks/kernel.js";
import type { Run } from "../tasks/run.js";
import type { Context, Task } from "../tasks/task.js";

const names = new WeakMap<Entry, string>();

/** V8 works out a function's name each time that it is read, which shows in a hot loop. */
function nameOf(entry: Entry): string {
  let name = names.get(entry);
  if (name === undefined) names.set(entry, (name = entry.name));
  return name;
}

/** One call from user code into the runtime: which function it is, and who called it. */
export class Call implements Origin, Maker {
  readonly task: Task<Run>;
  readonly kernel: Kernel;
  readonly name: string;
  /** The promise that the user was given, for a call that can sleep. */
  result: Promise<unknown> | undefined;
  #site: Site | undefined;
  #kept: Origin | undefined;

  /** `alias` names a call that the user's source does not spell out, such as the unmap of a `using`. */
  constructor(
    readonly entry: Entry,
    readonly context: Context<Run>,
    site?: Site,
    alias?: string,
  ) {
    this.task = context.task;
    this.kernel = context.task.run.kernel;
    this.name = alias ?? nameOf(entry);
    this.#site = site;
  }

  get run(): Run {
    return this.task.run;
  }

  /** The caller's source position. Read it first while `entry` is on the stack, so before any `await`. */
  get site(): Site {
    return (this.#site ??= siteBelow(this.entry));
  }

  /** What to keep for a report that may never come. It has a position if the machine's budget allows. */
  keep(): Origin {
    if (this.#kept) return this.#kept;
    const isRecorded = this.#site !== undefined || this.kernel.sites.allows(this.entry);
    return (this.#kept = { name: this.name, site: isRecorded ? this.site : UNRECORDED });
  }
}
