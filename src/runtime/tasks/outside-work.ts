/** The parts of Node's timers, handles and requests that tell whether one can still call back. */
interface Resource {
  hasRef?(): boolean;
  readonly _destroyed?: boolean;
  readonly fd?: number;
  readonly ondone?: unknown;
}

const STANDARD_STREAMS = [0, 1, 2];

/** The timers, handles and requests that a run's tasks have started. Any of them may end a wait. */
export class OutsideWork {
  /** Requests that have not called back yet, by async id. */
  readonly #requests = new Map<number, Resource | undefined>();
  #handles: Resource[] = [];
  #pruneAt = 64;

  get isPending(): boolean {
    // A crypto job that is run synchronously never calls back, and has no callback.
    const isAwaited = (job: Resource | undefined): boolean => !job || job.ondone !== undefined;
    return [...this.#requests.values()].some(isAwaited) || this.#handles.some(isLive);
  }

  /** Gives true if `finish` has to be called once the resource has called back. */
  start(asyncId: number, type: string, resource: Resource): boolean {
    if (resource.hasRef) this.#addHandle(resource);
    else if (/REQ|^QUERYWRAP$/.test(type)) {
      this.#requests.set(asyncId, type.endsWith("REQUEST") ? resource : undefined);
      return true;
    }
    return false;
  }

  finish(asyncId: number): void {
    this.#requests.delete(asyncId);
  }

  #addHandle(handle: Resource): void {
    if (this.#handles.length >= this.#pruneAt) {
      this.#handles = this.#handles.filter(isLive);
      this.#pruneAt += this.#handles.length;
    }
    this.#handles.push(handle);
  }
}

/** What is unreferenced does not keep Node waiting either. A test runner's timeout is such a timer. */
function isLive(handle: Resource): boolean {
  return !handle._destroyed && handle.hasRef?.() === true && !STANDARD_STREAMS.includes(handle.fd ?? -1);
}

/** Whether a timer or a request is pending anywhere in the process. */
export function isProcessBusy(): boolean {
  return process.getActiveResourcesInfo().some((type) => /^(Timeout|Immediate)$|Req/.test(type));
}
