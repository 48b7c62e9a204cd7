import { defineConfig } from "vitest/config";

// Natively imported modules keep hot loops at full speed, so tests import the built code through "#src/...".
const shared = { testTimeout: 120_000, hookTimeout: 120_000, server: { deps: { external: [/\/dist\//] } } };
const project = (name, include, exclude = []) => ({ test: { ...shared, name, include: [include], exclude } });

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      project("core", "test/**/*.test.js", ["test/browser/**", "test/package/**"]),
      project("browser", "test/browser/*.test.js"),
      project("package", "test/package/*.test.js"),
    ],
  },
});
