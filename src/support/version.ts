/** Held to package.json by test/project.test.ts. */
export const VERSION = '1.0.0';
