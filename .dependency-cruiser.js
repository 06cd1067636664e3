/** No file may import itself through others. Imports of types alone do not count, since they are gone at run time. */
export default {
  forbidden: [
    {
      name: "no-circle",
      severity: "error",
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ["type-only"] } },
    },
  ],
  options: {
    includeOnly: "^packages/[^/]+/(src|page)/",
    tsConfig: { fileName: "tsconfig.json" },
    // Parses each file, where the default would compile it first.
    parser: "tsc",
    tsPreCompilationDeps: true,
    skipAnalysisNotInRules: true,
  },
};
