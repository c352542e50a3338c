/** One of the package's own files. This module is two folders down, in the source and in every bundle. */
export const packageFile = (name: string): URL => new URL(`../../${name}`, import.meta.url);
