import { defineConfig } from "vitest/config";

// Natively imported modules keep hot loops at full speed, so tests import the built code through "#src/...".
const shared = { testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { external: [/\/dist\//] } } };
const project = (name, include, more = {}) => ({ test: { ...shared, name, include: [include].flat(), ...more } });
const APART = ["browser", "package", "manual", "operations", "s3"];
/** With these, `npm test` would take over five minutes on two slow cores. */
const LONG = [
  "test/models/families/{families,further,strata,combinations}.test.js",
  "test/samplers/regression/{wider-models,wide,traps,calibration,other-samplers,indicator}.test.js",
  "test/samplers/{hamiltonian,hierarchies}.test.js",
  "test/samplers/tempering/{exact,calibration,missed-modes}.test.js",
  "test/models/terms/{terms,random-slopes,random-effects-joint}.test.js",
  "test/models/custom/{compiled-code,exact-posteriors}.test.js",
  "test/posterior/{fit,effects}.test.js",
  "test/models/gaps/joint.test.js",
  "test/examples/callers.test.js",
  "test/http/webhooks.test.js",
  "test/data/packed-columns.test.js",
];

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project("core", "test/**/*.test.js", { exclude: [...APART.map((name) => `test/${name}/**`), ...LONG] }),
      project("long", LONG),
      project("browser", "test/browser/*.test.js"),
      project("package", "test/package/*.test.js"),
      project("manual", "test/manual/*.test.js"),
      // Each of these starts several processes.
      project("operations", ["test/operations/*.test.js", "test/e2e/format.test.js"], {
        provide: { withBlobs: true },
        maxConcurrency: 2,
        testTimeout: 300_000,
      }),
      project("s3", "test/s3/*.test.js", { hookTimeout: 300_000 }),
    ],
  },
});
