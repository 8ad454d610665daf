import { join } from "node:path";
import { defineConfig } from "vitest/config";
import projectConfig from "../../../vitest.config.js";

const setupFile = join(import.meta.dirname, "../../../src/vitest/setup.ts");
const project = (name, options) => ({
  resolve: projectConfig.resolve,
  test: { name, hookTimeout: 1000, ...options },
});

// These suites fail on purpose. ../failures.test.ts runs them and reads the report.
export default defineConfig({
  test: {
    maxWorkers: 1,
    reporters: [
      "json",
      { onTestRunEnd: (_, unhandled) => unhandled.forEach((error) => console.error(error)) },
    ],
    projects: [
      project("door", { include: ["door.suite.ts"] }),
      project("shared", { include: ["first.suite.ts", "second.suite.ts"], isolate: false }),
      project("setup", {
        include: ["plain.suite.ts", "worker.suite.ts", "door.suite.ts"],
        setupFiles: [setupFile],
      }),
    ],
  },
});
