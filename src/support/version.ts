/** test/project.test.ts holds this to package.json. */
export const VERSION = '1.2.0';
