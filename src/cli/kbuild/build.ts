/** Reads the flags that the kernel's build gives to sparse. */
import { dirname, join, sep } from "node:path";
import type { CheckRequest } from "../../analyzer/check.js";
import { isFolder, locate, relativePath } from "../../analyzer/files/paths.js";

export interface Build {
  /** The file that is being compiled. Absolute, as are all paths here. */
  readonly file: string;
  /** The top of the kernel's source, which need not be where the build runs. */
  readonly kernel: string | undefined;
  readonly target: CheckRequest["target"];
}

/** Every file of the kernel is compiled with `-include` and this. */
const FORCED_HEADER = join(sep, "include", "linux", "kconfig.h");

export function parseBuild(args: readonly string[], cwd: string): Build {
  const pathsAfter = (flag: string): string[] =>
    args.flatMap((arg, index) => {
      const path = arg === flag ? args[index + 1] : arg.startsWith(flag) && arg.slice(flag.length);
      return path ? locate(cwd, path) : [];
    });
  const includeFolders = pathsAfter("-I");
  const kernel =
    pathsAfter("-include")
      .find((path) => path.endsWith(FORCED_HEADER))
      ?.slice(0, -FORCED_HEADER.length) ??
    includeFolders.map(dirname).find((top) => isFolder(join(top, "include", "linux")));
  // `--arch=i386` does not say that the folder is `x86`.
  const [architecture] = includeFolders.flatMap(
    (folder) => (kernel && /^arch\/([^/]+)\/include/.exec(relativePath(kernel, folder))?.[1]) ?? [],
  );
  return { file: locate(cwd, args.at(-1) ?? ""), kernel, target: { architecture, includeFolders } };
}
