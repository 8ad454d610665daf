import { isAbsolute, join } from "node:path";
import type { Flags } from "./arguments.js";
import type { Io } from "./io.js";

/** Undefined if there is to be no cache. A relative path does not count, as it would lead into the user's tree. */
export function cacheFolder(flags: Flags, env: Io["env"]): string | undefined {
  if (flags["no-cache"]) return undefined;
  const candidates = [env.XDG_CACHE_HOME, env.LOCALAPPDATA, env.HOME && join(env.HOME, ".cache")];
  const base = candidates.find((folder) => folder && isAbsolute(folder));
  return base && join(base, "kmap-lint");
}
