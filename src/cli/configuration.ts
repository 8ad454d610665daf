/** Settles the settings of a run, from the configuration file and the flags. */
import { dirname, join, resolve } from "node:path";
import { folderWith, isFolder } from "../analyzer/files/paths.js";
import {
  CONFIGURATION_FILE,
  type Layer,
  OPTION_NAMES,
  type Settings,
  expectFolders,
  mergeLayers,
  parseLayer,
} from "../analyzer/settings/settings.js";
import { expectKeys, expectRecord, expectVersion } from "../analyzer/settings/validate.js";
import type { Arguments } from "./arguments.js";
import { readJsonFile } from "./json-file.js";

const VERSION = 1;

export function loadSettings({ flags, rules }: Arguments, cwd: string): Settings {
  const tsconfig = flags.project && tsconfigAt(resolve(cwd, flags.project));
  const { preset, root, kernel, "ignore-pattern": ignore } = flags;
  const fromFlags = parseLayer({ preset, rules, tsconfig, root, kernel, ignore }, cwd);
  const path = flags.config === undefined ? nearestFile(cwd) : resolve(cwd, flags.config);
  const fromFile =
    path === undefined ? [] : [readJsonFile(path, cwd, (data) => parseFile(data, dirname(path)))];
  const settings = mergeLayers([...fromFile, fromFlags]);
  expectFolders(settings, cwd);
  return settings;
}

function nearestFile(cwd: string): string | undefined {
  const folder = folderWith(CONFIGURATION_FILE, cwd);
  return folder && join(folder, CONFIGURATION_FILE);
}

function parseFile(data: unknown, folder: string): Layer {
  const file = expectRecord("the configuration", data);
  expectVersion(file.version ?? VERSION, VERSION);
  expectKeys("setting", file, ["$schema", "version", ...OPTION_NAMES]);
  return parseLayer(file, folder);
}

/** Like `tsc --project`, it takes the folder of a tsconfig too. */
function tsconfigAt(path: string): string {
  return isFolder(path) ? join(path, "tsconfig.json") : path;
}
