import { readFileSync } from 'node:fs';
import { posix as path } from 'node:path';

const IMPORT = /(^(?:import|export)\b[^'"=;]*?\bfrom |^import |\bimport\()(['"])([^'"]+)\2/gm;

/** The packages whose types the library's own are made from. */
const ENTRY_OF_PACKAGE = { zod: 'node_modules/zod/index.d.ts' };

const nameInPackage = (source) => source.replace(/^dist\//, 'types/').replace(/^node_modules\//, 'types/vendor/');

function resolve(specifier, importer) {
  if (specifier.startsWith('.')) return path.join(path.dirname(importer), specifier.replace(/\.js$/, '.d.ts'));
  if (ENTRY_OF_PACKAGE[specifier]) return ENTRY_OF_PACKAGE[specifier];
  throw new Error(`${importer} needs the types of ${specifier}. Add it to tools/client-package/types.mjs.`);
}

/**
 * The declaration files that this one needs, each with its name in the package. Those of other packages are copied
 * in too, since to depend on zod for its types alone would be to install several megabytes.
 */
export function typesFrom(entry) {
  const sources = new Set([entry]);
  const files = [];
  // A set's iterator also visits what is added on the way.
  for (const source of sources) {
    const name = nameInPackage(source);
    const text = readFileSync(source, 'utf8').replace(IMPORT, (whole, before, quote, specifier) => {
      if (specifier.startsWith('node:')) return whole;
      const imported = resolve(specifier, source);
      sources.add(imported);
      const relative = path.relative(path.dirname(name), nameInPackage(imported)).replace(/\.d\.ts$/, '.js');
      return `${before}${quote}./${relative}${quote}`;
    });
    files.push({ source, name, text });
  }
  return files;
}
