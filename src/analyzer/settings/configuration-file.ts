/** Finds and reads `kmap-lint.json`. */
import { dirname, join } from "node:path";
import { readJsonFile } from "../files/json-file.js";
import { folderWith } from "../files/paths.js";
import { CONFIGURATION_FILE, type Layer, OPTION_NAMES, parseLayer } from "./settings.js";
import { expectKeys, expectRecord, expectVersion } from "./validate.js";

const VERSION = 1;

export function nearestConfiguration(start: string): string | undefined {
  const folder = folderWith(CONFIGURATION_FILE, start);
  return folder && join(folder, CONFIGURATION_FILE);
}

export function readConfiguration(path: string, cwd: string): Layer {
  return readJsonFile(path, cwd, (data) => {
    const file = expectRecord("the configuration", data);
    expectVersion(file.version ?? VERSION, VERSION);
    expectKeys("setting", file, ["$schema", "version", ...OPTION_NAMES]);
    return parseLayer(file, dirname(path));
  });
}
