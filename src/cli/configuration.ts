/** Settles the settings of a run, from the configuration file and the flags. */
import { join } from "node:path";
import { isFolder, locate } from "../analyzer/files/paths.js";
import { nearestConfiguration, readConfiguration } from "../analyzer/settings/configuration-file.js";
import { type Settings, expectFolders, mergeLayers, parseLayer } from "../analyzer/settings/settings.js";
import type { Arguments } from "./arguments.js";

/** The configuration file is looked for from `project` upwards. */
export function loadSettings({ flags, rules }: Arguments, cwd: string, project = cwd): Settings {
  const tsconfig = flags.project && tsconfigAt(locate(cwd, flags.project));
  const { preset, root, kernel, "ignore-pattern": ignore } = flags;
  const fromFlags = parseLayer({ preset, rules, tsconfig, root, kernel, ignore }, cwd);
  const path = flags.config === undefined ? nearestConfiguration(project) : locate(cwd, flags.config);
  const fromFile = path === undefined ? [] : [readConfiguration(path, cwd)];
  const settings = mergeLayers([...fromFile, fromFlags]);
  expectFolders(settings, cwd);
  return settings;
}

/** Like `tsc --project`, it takes the folder of a tsconfig too. */
function tsconfigAt(path: string): string {
  return isFolder(path) ? join(path, "tsconfig.json") : path;
}
