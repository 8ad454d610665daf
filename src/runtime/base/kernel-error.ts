/** A failure that the runtime found and no rule covers, such as a deadlock or the use of a freed page. */
export class KernelError extends Error {}
