import type { Entry, Site } from "../base/site.js";
import { currentContext } from "../tasks/current.js";
import { Call } from "./call.js";
import { disturb } from "./disturb.js";
import { reportStray } from "./report.js";

/** Starts a call. Every public function that acts on the current task begins here. */
export function enter(entry: Entry): Call {
  const call = enterQuietly(entry);
  reportStray(call);
  return call;
}

/** As `enter`, for a call that does `reportStray` itself once it has looked at its address. */
export function enterQuietly(entry: Entry, site?: Site, name?: string): Call {
  const call = new Call(entry, currentContext(), site, name);
  const { scheduler, journal } = call.kernel;
  scheduler.switchTo(call.task);
  disturb(call);
  journal?.note(call.task, "call", `${call.name}()`, call.site);
  return call;
}

/** As `enter`, for a function that gives a promise. `body` is async, so that all its errors are rejections. */
export function enterToSleep<T>(entry: Entry, body: (call: Call) => Promise<T>): Promise<T> {
  try {
    const call = enter(entry);
    return (call.result = body(call));
  } catch (error) {
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- passed on as it is
    return Promise.reject(error);
  }
}
