/** The settings that all rules share: those of `settings.kmap`, over those of `kmap-lint.json`. */
import { dirname } from "node:path";
import { causeOf } from "../analyzer/errors.js";
import { nearestConfiguration, readConfiguration } from "../analyzer/settings/configuration-file.js";
import { type Settings, mergeLayers, parseLayer } from "../analyzer/settings/settings.js";
import { expectKeys, expectRecord } from "../analyzer/settings/validate.js";

interface SharedSettings extends Pick<Settings, "behavesLike" | "tsconfig"> {
  /** Why `kmap-lint.json` could not be used. */
  readonly failure?: string;
}

/** Throws for a mistake in `settings.kmap`, as ESLint does for any other in its configuration. */
export function sharedSettings(kmap: unknown, path: string, cwd: string): SharedSettings {
  const given = expectRecord("settings.kmap", kmap ?? {});
  expectKeys("key of settings.kmap", given, ["behavesLike", "tsconfig"]);
  const own = parseLayer(given, cwd);
  // The command looks from the working folder, but an editor's may lie above the project.
  const file = nearestConfiguration(cwd) ?? nearestConfiguration(dirname(path));
  try {
    return file === undefined ? own : mergeLayers([readConfiguration(file, cwd), own]);
  } catch (error) {
    return { ...own, failure: causeOf(error) };
  }
}
