import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** The packages that each package builds on. It may import those, and whatever they may import. */
const layers = {
  source: [],
  preprocessor: ["source"],
  ir: ["source"],
  frontend: ["preprocessor", "ir"],
  harness: ["ir"],
  promela: ["preprocessor"],
  backend: ["ir", "promela"],
  checker: ["promela"],
  report: ["backend", "checker"],
  diff: ["report"],
  c2pml: ["frontend", "harness", "diff"],
};

const below = (name) => layers[name].flatMap((lower) => [lower, ...below(lower)]);

const importDirections = Object.keys(layers).map((name) => ({
  files: [`packages/${name}/src/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            group: ["@c2pml/*", ...new Set(below(name).map((lower) => `!@c2pml/${lower}`))],
            message: `This import runs against the layers; see docs/architecture.md.`,
          },
          { regex: "^\\.\\./.*/src/", message: "Import another package by its name." },
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ["**/dist/", "**/.turbo/", "coverage/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["packages/*/src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-unsafe-assignment": "error",
      "@typescript-eslint/no-unsafe-return": "error",
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  importDirections,
);
