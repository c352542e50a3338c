import { setFlagsFromString } from 'node:v8';

/**
 * Node 20 has only V8's costliest compiler, and uses it on code that a run meets just a few thousand times. These are
 * thresholds, and change no result. Without them, `svaa generate` of the market took 1.18 times as long, and a service's
 * peak memory was 590 MiB and not 490 (medians of three).
 */
const FOR_NODE_20 = {
  'interrupt-budget': 400_000,
  'max-inlined-bytecode-size-cumulative': 300,
  'heap-growing-percent': 200,
  // This one is for Prisma's query compiler, which took a second to optimise, and whose plans are cached.
  'wasm-tiering-budget': 1_000_000_000,
};

/** A later V8 has other flags, and a quicker compiler for such code. One that the operator has set is left alone. */
export function tuneV8(): void {
  if (!process.versions.node.startsWith('20.')) return;
  const given = process.execArgv.join(' ').replaceAll('_', '-');
  for (const [name, value] of Object.entries(FOR_NODE_20))
    if (!given.includes(`--${name}=`)) setFlagsFromString(`--${name}=${value}`);
}
