import { z } from 'zod';
import { type Environment, given, key, parse, url } from './variables.js';

const clientVariables = z.object({
  SVAA_URL: url('http', 'https').default('http://127.0.0.1:3000'),
  SVAA_KEY: z.string('must be set to your key').pipe(key),
});

export function readClientConfig(env: Environment): { url: string; key: string } {
  const { SVAA_URL, SVAA_KEY } = parse(clientVariables, given(env));
  return { url: SVAA_URL, key: SVAA_KEY };
}
