import { defineConfig } from 'vitest/config';
import { NO_AWS_LOOK_UPS } from './tools/harness/svaa-process.js';

// Generous, because these tests start real servers, and speed is the benchmark's business.
const common = {
  globalSetup: 'test/helpers/postgres.ts',
  setupFiles: ['test/helpers/seed.ts', 'test/helpers/tuning.ts'],
  env: NO_AWS_LOOK_UPS,
  isolate: false,
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    // More than the cores, since most tests wait for a server. Sharing modules saves loading them for each file.
    maxWorkers: 3,
    projects: [
      { test: { ...common, name: 'core', include: ['test/**/*.test.ts'], exclude: ['**/*.system.test.ts'] } },
      { test: { ...common, name: 'system', include: ['test/**/*.system.test.ts'] } },
    ],
  },
});
