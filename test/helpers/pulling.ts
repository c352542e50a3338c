import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { onTestFinished } from 'vitest';
import { sampleBundle } from '../../src/sample/bundle.js';
import { ownService, supplier, tempFolder } from './service.js';

export const envOf = ({ url, key }) => ({ SVAA_URL: url, SVAA_KEY: key });

export async function alfaWithARun(env) {
  const service = await ownService(env);
  await service.api.load(sampleBundle());
  return { ...service, alfa: await service.api.withKey('recipient', supplier('ALFA')), out: tempFolder() };
}

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Stands between the client and the service. `interfere` may answer a download itself. */
export async function proxyTo(api, interfere) {
  const server = createServer(async (request, response) => {
    const real = await api.call(request.method, request.url);
    const body = Buffer.from(await real.arrayBuffer());
    if (!request.url.endsWith('/content') || !interfere(response, body)) response.writeHead(real.status).end(body);
  });
  return { url: await listening(server), key: api.key };
}

/** A company's forward proxy. Whatever address it is asked for, it connects only to this service. */
export async function forwardProxyTo(api, password) {
  const { port } = new URL(api.url);
  const [server, tunnels] = [createServer(), []];
  server.on('connect', (request, socket) => {
    tunnels.push(request.url);
    socket.on('error', () => {});
    if (password && request.headers['proxy-authorization'] !== `Basic ${btoa(`user:${password}`)}`)
      return socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
    socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
    pipeline(socket, connect(port, '127.0.0.1'), socket, () => {});
  });
  return { url: await listening(server), tunnels };
}
