import { defineConfig } from "vitest/config";

const ALL = ["packages/*/test/**/*.test.ts", "test/**/*.test.ts"];
/** These go by the size of their process, or fake its timers. */
const ALONE = [
  "packages/checker/test/{limits,search,spin,threads}.test.ts",
  "packages/c2pml/test/transcript.test.ts",
  "test/{limits,preemptions}.test.ts",
];

export default defineConfig(({ mode }) => {
  const measures = mode === "coverage";
  const timeout = measures ? 600_000 : 120_000;
  return {
    test: {
      projects: [
        // To share a process saves loading and compiling the product again for each file.
        { extends: true, test: { name: "shared", include: ALL, exclude: ALONE, isolate: false } },
        { extends: true, test: { name: "alone", include: ALONE } },
      ],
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
