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

export default defineConfig(
  globalIgnores(["dist/", "coverage/", "fixtures/"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { process: "readonly", console: "readonly", Buffer: "readonly" } },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }] },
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
);
