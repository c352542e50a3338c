import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20250115), numRuns: 200 });
