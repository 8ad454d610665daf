import { Kernel } from "./kernel.js";
import { reportStray } from "./report/sleeping.js";
import { type Entry, Site } from "./report/site.js";
import { Run } from "./tasks/run.js";
import { type Context, type Task, contexts } from "./tasks/task.js";

/** One call from user code into the runtime: which function it is, and who called it. */
export class Call {
  readonly task: Task;
  readonly kernel: Kernel;
  name: string;
  #site: Site | undefined;

  constructor(
    readonly entry: Entry,
    readonly context: Context,
  ) {
    this.task = context.task;
    this.kernel = context.task.run.kernel;
    this.name = entry.name;
  }

  /** The caller's source position. Read it first while `entry` is on the stack, so before any `await`. */
  get site(): Site {
    return (this.#site ??= new Site(this.entry));
  }

  /** Has reports give another name and position than those of `entry`. */
  standFor(name: string, site: Site | undefined): void {
    this.name = name;
    this.#site = site;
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

/** Starts a call, leaving it to the caller to `reportStray` once its work is done. */
export function enterQuietly(entry: Entry): Call {
  const call = new Call(entry, currentContext());
  call.kernel.scheduler.switchTo(call.task);
  call.kernel.disturb?.(call);
  return call;
}

/** Starts a call. Every public function that acts on the current task begins here. */
export function enter(entry: Entry): Call {
  const call = enterQuietly(entry);
  reportStray(call);
  return call;
}
