import { Kernel } from "./kernel.js";
import { type Entry, type Site, siteBelow } from "./report/site.js";
import { reportStray } from "./report/stray.js";
import { Run } from "./tasks/run.js";
import { type Context, type Task, contexts } from "./tasks/task.js";

/** One call from user code into the runtime: which function it is, and who called it. */
export class Call {
  readonly task: Task;
  readonly kernel: Kernel;
  #site: Site | undefined;

  constructor(
    readonly entry: Entry,
    readonly context: Context,
    site?: Site,
    private readonly alias?: string,
  ) {
    this.task = context.task;
    this.kernel = context.task.run.kernel;
    this.#site = site;
  }

  get name(): string {
    return this.alias ?? this.entry.name;
  }

  /** Whether the user's source does not spell it out: the unmap of a `using`, or an injected interrupt's map. */
  get isImplicit(): boolean {
    return this.alias !== undefined;
  }

  /** The caller's source position. Read it first while `entry` is on the stack, so before any `await`. */
  get site(): Site {
    return (this.#site ??= siteBelow(this.entry));
  }
}

let defaultRun: Run | undefined;

/** The context that the calling code runs in. Outside any run, that is on the default machine. */
export function currentContext(): Context {
  const context = contexts.getStore();
  if (context?.isActive) return context;
  const run = context?.task.run ?? (defaultRun ??= new Run(new Kernel({}), "endless"));
  return run.eventLoopTask().context;
}

/** As `enter`, for a call that does `reportStray` itself once it has looked at its address. */
export function enterQuietly(entry: Entry, site?: Site, name?: string): Call {
  const call = new Call(entry, currentContext(), site, name);
  call.kernel.scheduler.switchTo(call.task);
  call.kernel.disturb?.(call);
  return call;
}

/**
 * Starts a call. Every public function that acts on the current task begins here.
 * The common maps and unmaps, which always need their position, pass a `callerSite()`.
 */
export function enter(entry: Entry, site?: Site): Call {
  const call = enterQuietly(entry, site);
  reportStray(call);
  return call;
}
