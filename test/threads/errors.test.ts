import { expect, onTestFinished, test } from 'vitest';
import { USUAL_FACTORS } from '../../src/domain/correction.js';
import { Problem, refused } from '../../src/resources/problems.js';
import { WorkThreads } from '../../src/service/threads.js';
import { isDiskFull, isOutage } from '../../src/store/postgres/failures.js';
import { carried, revived } from '../../src/threads/carried-error.js';

const across = (error) => revived(structuredClone(carried(error)));

test("a system's error keeps its code when it leaves a real thread", async () => {
  const threads = new WorkThreads(1);
  onTestFinished(() => threads.close());
  const input = { files: [{ name: 'run.json', fd: 2 ** 20, as: 'run' }], usualFactors: USUAL_FACTORS };
  await expect(threads.run('prepareRun', input)).rejects.toMatchObject({ code: 'EBADF' });
});

test('a reset connection is still an outage, and a full disk is still known inside the layers of Prisma', () => {
  expect(isOutage(across(Object.assign(new Error('read'), { code: 'ECONNRESET' })))).toBe(true);
  const meta = { driverAdapterError: { cause: { originalCode: '53100' } } };
  const error = across(Object.assign(new Error('raw query failed'), { code: 'P2010', meta }));
  expect([error.code, isDiskFull(error), isOutage(error)]).toEqual(['P2010', true, false]);
});

test('a problem stays one, with its refusal', () => {
  const refusal = {
    errors: [{ file: 'a', line: 1, column: null, code: 'missing-value', message: 'm' }],
    errorCount: 1,
  };
  const error = across(refused(refusal));
  expect([error instanceof Problem, error.code, error.refusal]).toEqual([true, 'input-refused', refusal]);
});
