import { join } from "node:path";
import { defineConfig } from "vitest/config";
import projectConfig from "../../../vitest.config.js";

const setupFile = join(import.meta.dirname, "../../../src/vitest/setup.ts");
const project = (name, options) => ({ resolve: projectConfig.resolve, test: { name, ...options } });

// These suites fail on purpose. ../failures.test.ts runs them and reads the report.
export default defineConfig({
  test: {
    maxWorkers: 1,
    projects: [
      project("door", { include: ["door.suite.ts"] }),
      project("shared", { include: ["first.suite.ts", "second.suite.ts"], isolate: false }),
      project("setup", { include: ["plain.suite.ts", "door.suite.ts"], setupFiles: [setupFile] }),
    ],
  },
});
