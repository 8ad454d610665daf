import type { Call } from "./call.js";
import { enterQuietly } from "./enter.js";
import { reportStray } from "./report.js";

/** What a `using` declaration holds, to undo `call` at the end of its scope. */
export function guardOf(call: Call, undo: (call: Call) => void): Disposable {
  // The frames below a disposal are a compiler's `using` helper, so the guard's call stands for the scope.
  const { site } = call.keep();
  let isActive = true;
  const guard = {
    [Symbol.dispose](): void {
      if (!isActive) return;
      isActive = false;
      const ending = enterQuietly(guard[Symbol.dispose], site, "[Symbol.dispose]");
      undo(ending);
      reportStray(ending);
    },
  };
  return guard;
}
