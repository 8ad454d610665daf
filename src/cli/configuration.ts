/** Settles the settings of a run, from the configuration file and the flags. */
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { folderWith } from "../analyzer/files/paths.js";
import {
  type Layer,
  OPTION_NAMES,
  type Settings,
  mergeLayers,
  parseLayer,
} from "../analyzer/settings/settings.js";
import { expectKeys, expectRecord, expectVersion } from "../analyzer/settings/validate.js";
import type { Arguments } from "./arguments.js";
import { readJsonFile } from "./json-file.js";

export const CONFIGURATION_FILE = "kmap-lint.json";
const VERSION = 1;

export function loadSettings({ flags, rules }: Arguments, cwd: string): Settings {
  const tsconfig = flags.project && tsconfigAt(resolve(cwd, flags.project));
  const fromFlags = parseLayer(
    { preset: flags.preset, rules, tsconfig, ignore: flags["ignore-pattern"] },
    cwd,
  );
  const path = flags.config === undefined ? nearestFile(cwd) : resolve(cwd, flags.config);
  if (path === undefined) return mergeLayers([fromFlags]);
  return mergeLayers([readJsonFile(path, cwd, (data) => parseFile(data, dirname(path))), fromFlags]);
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
  return existsSync(path) && statSync(path).isDirectory() ? join(path, "tsconfig.json") : path;
}
