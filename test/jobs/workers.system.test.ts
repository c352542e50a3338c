import { test } from 'vitest';
import { expectEachFileOnce } from '../helpers/two-workers.js';

test('with two workers publishing 24 runs at once on Postgres, a poller sees each file exactly once', () =>
  expectEachFileOnce({}));
