import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => {
  const measures = mode === "coverage";
  const timeout = measures ? 600_000 : 120_000;
  return {
    test: {
      include: ["packages/*/test/**/*.test.ts", "test/**/*.test.ts"],
      maxWorkers: "100%",
      testTimeout: timeout,
      hookTimeout: timeout,
      env: measures ? { C2PML_FROM_SOURCE: "1" } : {},
      coverage: {
        enabled: measures,
        include: ["packages/*/src/**/*.ts"],
        reporter: [["text", { maxCols: 120 }], "html"],
        reportOnFailure: true,
      },
    },
  };
});
