import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

/** Each folder, and the folders that it may import. */
const LAYERS = {
  "src/util": [],
  "src/api": [],
  "src/ir": ["util", "api"],
  "src/engine": ["util", "api", "ir"],
  "src/frontends/typescript": ["util", "api", "ir"],
  "src/frontends/c": ["util", "api", "ir"],
  rules: ["util", "api", "ir", "engine"],
  "src/analyzer": ["util", "api", "ir", "engine", "rules", "frontends", "typescript", "c"],
  "src/eslint": ["util", "ir", "rules", "analyzer"],
  "src/cli": ["util", "ir", "rules", "analyzer"],
  "src/runtime": [],
  "src/vitest": ["runtime"],
};

const lastSegment = (folder) => folder.split("/").at(-1);
const LAYER_NAMES = ["frontends", ...Object.keys(LAYERS).map(lastSegment)];

const importDirection = Object.entries(LAYERS).map(([folder, allowed]) => {
  const forbidden = LAYER_NAMES.filter((name) => name !== lastSegment(folder) && !allowed.includes(name));
  const pattern = {
    regex: `^(\\.\\./)+(src/)?(${forbidden.join("|")})/`,
    message: `${folder} may import only: ${allowed.join(", ") || "its own files"}.`,
  };
  return { files: [`${folder}/**`], rules: { "no-restricted-imports": ["error", { patterns: [pattern] }] } };
});

/** The folders of the runtime, lowest first. Each may import only those before it. */
const RUNTIME_LAYERS = [
  "base",
  "config",
  "memory",
  "mapping",
  "report",
  "tasks",
  "checks",
  "calls",
  "machine",
  "explore",
];

const runtimeDirection = RUNTIME_LAYERS.map((layer, level) => {
  const below = RUNTIME_LAYERS.slice(0, level);
  const pattern = {
    regex: `^(?!${["node:", "\\./", ...below.map((name) => `\\.\\./${name}/`)].join("|")})`,
    message: `src/runtime/${layer} may import only: ${[...below, "its own files"].join(", ")} and Node's modules.`,
  };
  const rules = { "no-restricted-imports": ["error", { patterns: [pattern] }] };
  return { files: [`src/runtime/${layer}/**`], rules };
});

export default defineConfig(
  globalIgnores(["dist/", "coverage/", "fixtures/"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { process: "readonly", console: "readonly", Buffer: "readonly" } },
    rules: {
      "@typescript-eslint/no-unused-vars": [
        "error",
        { ignoreRestSiblings: true, ignoreUsingDeclarations: true },
      ],
    },
  },
  {
    files: ["src/**/*.ts", "rules/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": [
        "error",
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  importDirection,
  runtimeDirection,
);
