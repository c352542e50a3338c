import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { downloadAll, expectedOf, readFolder, scenario, unstamped } from './bundles.js';
import { command, tempFolder } from './service.js';

export const newFolder = () => path.join(tempFolder(), 'server');

export async function forThisTest(starting) {
  const server = await starting;
  onTestFinished(() => (server.stop ? server.stop('SIGQUIT') : server.close()));
  return server;
}

/** The scenario has event times, which a time zone would move. */
export async function expectRightFiles(api) {
  expect((await api.submit(scenario('demand-control'))).state).toBe('published');
  expect(unstamped(await downloadAll(api, 2))).toEqual(unstamped(readFolder(expectedOf('demand-control'))));
}

export async function expectRefusal(env, cause) {
  expect(await command(['serve'], { PORT: '0', ...env })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(cause),
  });
}

export function certificateIn(folder, name = 'IP:127.0.0.1') {
  execFileSync(
    'openssl',
    `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=svaa-test -addext subjectAltName=${name} -keyout key.pem -out certificate.pem`.split(
      ' ',
    ),
    { cwd: folder, stdio: 'pipe' },
  );
  return { certificate: path.join(folder, 'certificate.pem'), key: path.join(folder, 'key.pem') };
}
