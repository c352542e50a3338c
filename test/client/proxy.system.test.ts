import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { pull } from '../../src/index.js';
import { sampleBundle } from '../../src/sample/bundle.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { alfaWithARun, envOf, forwardProxyTo, listening } from '../helpers/pulling.js';
import { command, tempFolder } from '../helpers/service.js';

const SWITCH = { NODE_USE_ENV_PROXY: '1' };

/** An address of the test's own that drops every connection, as a firewall would. */
const blockedAddress = () => listening(createServer().on('connection', (socket) => socket.resetAndDestroy()));

function setEnv(variables) {
  for (const name of ['http_proxy', 'https_proxy', 'no_proxy', 'HTTPS_PROXY', 'NO_PROXY', 'NODE_USE_ENV_PROXY'])
    vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test("with Node's switch, submit and pull go through the proxy, and give it its password", async () => {
  const { api, alfa, out } = await alfaWithARun();
  const proxy = await forwardProxyTo(api, 'secret');
  const env = { ...SWITCH, HTTP_PROXY: proxy.url.replace('//', '//user:secret@'), SVAA_URL: await blockedAddress() };
  const bundle = writeBundle(tempFolder(), sampleBundle({ runNumber: 2 }));
  expect((await command(['submit', bundle], { ...env, SVAA_KEY: api.key })).status).toBe(0);
  expect(await command(['pull', '--out', out], { ...env, SVAA_KEY: alfa.key })).toMatchObject({
    status: 0,
    stderr: '10 new files, 0 withdrawn.\n',
  });
  expect(readFolder(out)).toEqual({ ...(await downloadAll(alfa, 1)), ...(await downloadAll(alfa, 2)) });
});

test('an https address goes to HTTPS_PROXY, and the client goes direct without the switch or by NO_PROXY', async () => {
  const { api, alfa } = await alfaWithARun();
  const proxy = await forwardProxyTo(api);
  const pullWith = (env) => command(['pull', '--out', tempFolder()], { ...envOf(alfa), ...env });
  for (const env of [{}, { ...SWITCH, NO_PROXY: 'elsewhere.example,127.0.0.1' }])
    expect([(await pullWith({ ...env, HTTP_PROXY: proxy.url })).status, proxy.tunnels]).toEqual([0, []]);
  // The service here has no TLS, so the handshake fails once it is through the tunnel.
  const { stderr } = await pullWith({ ...SWITCH, HTTPS_PROXY: proxy.url, SVAA_URL: api.url.replace('http', 'https') });
  expect([stderr, proxy.tunnels]).toEqual([expect.stringContaining('TLS to'), [new URL(api.url).host]]);
});

test('a failure names the switch, or what the proxy said, and never its password', async () => {
  const url = await blockedAddress();
  const proxy = await forwardProxyTo({ url }, 'secret');
  const failureWith = (env) => {
    setEnv(env);
    return pull({ url, key: 'key', out: tempFolder(), patienceMs: 0 }).catch(({ message }) => message);
  };
  const HTTP_PROXY = proxy.url.replace('//', '//user:mistyped@');
  const messages = [
    await failureWith({ HTTP_PROXY }),
    await failureWith({ ...SWITCH, HTTP_PROXY }),
    await failureWith({ ...SWITCH, HTTP_PROXY: HTTP_PROXY.replace('http://', '') }),
  ];
  expect(messages).toEqual([
    expect.stringContaining('HTTP_PROXY is set, but is followed only with NODE_USE_ENV_PROXY=1'),
    expect.stringMatching(/407.*Check the proxy in HTTP_PROXY/),
    expect.stringContaining('HTTP_PROXY must be a URL'),
  ]);
  expect(messages.join()).not.toContain('mistyped');
});
