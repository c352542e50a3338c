import { readFileSync } from 'node:fs';
import { get } from 'node:https';
import { json } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { freePort } from '../../src/store/embedded/cluster.js';
import { writeBundle } from '../../tools/harness/scratch.js';
import { Server } from '../../tools/harness/servers.js';
import { Child } from '../../tools/harness/svaa-process.js';
import { downloadAll, readFolder } from '../helpers/bundles.js';
import { certificateIn, forThisTest } from '../helpers/servers.js';
import { command, ownService, read, supplier, tempFolder } from '../helpers/service.js';

test('behind the shipped nginx configuration, with TLS and a prefix, a large bundle goes in and its files come out', async () => {
  const [folder, port] = [tempFolder(), await freePort()];
  const url = `https://127.0.0.1:${port}/svaa`;
  const { api } = await ownService({ SVAA_PUBLIC_URL: url });
  const { certificate } = certificateIn(folder);
  const server = readFileSync('deploy/nginx.conf', 'utf8')
    .replace('listen 443', `listen 127.0.0.1:${port}`)
    .replaceAll('/etc/svaa', folder)
    .replace('http://127.0.0.1:3000', api.url);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
    .map((kind) => `${kind}_temp_path ${kind};`)
    .join('');
  writeBundle(folder, {
    'nginx.conf': `daemon off; pid nginx.pid; error_log stderr notice; events {} http { access_log off; ${temporary}\n${server} }`,
  });
  await forThisTest(
    new Server(
      url,
      () => new Child('/usr/sbin/nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']),
      /start worker process/,
    ).start(),
  );
  const fetched = (path) =>
    new Promise((resolve) =>
      get(
        url + path,
        { ca: readFileSync(certificate), agent: false, headers: { authorization: `Bearer ${api.key}` } },
        resolve,
      ),
    );
  const longPoll = fetched('/v1/files?wait=60&run=99');

  const env = { SVAA_URL: url, SVAA_KEY: api.key, NODE_EXTRA_CA_CERTS: certificate };
  const bundle = sampleBundle({ unitCount: 60 });
  expect(bundle['volumes.csv'].length).toBeGreaterThan(2e6);
  expect(await command(['submit', writeBundle(tempFolder(), bundle)], env)).toMatchObject({ status: 0 });
  expect((await api.sendBundle(bundle)).headers.get('location')).toBe('/svaa/v1/runs/1');
  const [alfa, out] = [await api.withKey('recipient', supplier('ALFA')), tempFolder()];
  expect(await command(['pull', '--out', out], { ...env, SVAA_KEY: alfa.key })).toMatchObject({ status: 0 });
  expect(readFolder(out)).toEqual(await downloadAll(alfa, 1));
  expect((await fetched('/v1/volumes?from=2024-01-01&to=2025-02-01')).resume().statusCode).toBe(200);

  expect((await json(await fetched('/openapi.json'))).servers).toMatchObject([{ url }]);
  const docs = String(Buffer.concat(await (await fetched('/docs')).toArray()));
  for (const [, link] of docs.matchAll(/(?:src|href)="([^"]+)"/g))
    expect([link, (await fetched(new URL(link, `${url}/docs`).href.replace(url, ''))).resume().statusCode]).toEqual([
      link,
      200,
    ]);

  expect(await command(['pull', '--out', out], { ...env, NODE_EXTRA_CA_CERTS: undefined })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^TLS to .*NODE_EXTRA_CA_CERTS/),
  });
  expect((await longPoll).resume().statusCode).toBe(200);
});

test('every metric that the alert rules name is served', async () => {
  const metrics = await read((await ownService()).api, '/metrics');
  const named = [...readFileSync('deploy/alerts.yml', 'utf8').matchAll(/svaa_\w+(\{.*?\})?/g)].map(([name]) => name);
  expect(named.length).toBeGreaterThan(8);
  expect(named.filter((name) => !metrics.includes(`\n${name}`))).toEqual([]);
});
