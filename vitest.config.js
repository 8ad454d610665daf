import { join } from "node:path";
import { defineConfig } from "vitest/config";

const source = (path) => join(import.meta.dirname, "src", path);

export default defineConfig({
  resolve: {
    // Fixtures and examples import the package by name, as users do.
    alias: [
      { find: /^eslint-plugin-kmap$/, replacement: source("eslint/index.ts") },
      { find: /^eslint-plugin-kmap\/(analyzer|runtime|vitest)$/, replacement: source("$1/index.ts") },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/cache-home.ts",
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 300_000,
  },
});
