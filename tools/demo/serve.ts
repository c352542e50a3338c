import { randomBytes } from 'node:crypto';
import { stopSignal, untilAborted } from '../../src/cli/signals.js';
import { discardFolder, throwAwayFolder } from '../../src/store/embedded/throw-away.js';
import { messageOf } from '../../src/support/errors.js';
import { ApiClient } from '../harness/api-client.js';
import { addressOf, svaa } from '../harness/svaa-process.js';
import { loadWeeks } from './weeks.js';

const signal = stopSignal();
const folder = await throwAwayFolder();
const key = `svaa_${randomBytes(32).toString('base64url')}`;
const service = svaa(['serve'], {
  SVAA_DATA_DIR: folder,
  SVAA_ADMIN_KEY: key,
  SVAA_TEST_FLAG: 'TR01',
  PORT: process.env.PORT,
  LOG_LEVEL: 'error',
});
try {
  const api = new ApiClient(await addressOf(service), key);
  await loadWeeks(api);
  console.log(`
The console is at ${api.url}/ with three weeks of invented runs. One day is missing, and one spoilt run is held.

  Admin             ${(await api.withKey('admin')).key}
  Operator          ${(await api.withKey('operator')).key}
  Auditor           ${(await api.withKey('auditor')).key}
  Supplier ALFA     ${(await api.withKey('recipient', { role: 'X', id: 'ALFA' })).key}
  Distributor WIRA  ${(await api.withKey('recipient', { role: 'R', id: 'WIRA' })).key}

Ctrl-C stops it, and throws its data away.`);
  await Promise.race([untilAborted(signal), service.exited]);
  if (!signal.aborted) throw new Error(`The service has ended. ${service.stderr}`);
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
} finally {
  await service.stop();
  await discardFolder(folder);
}
