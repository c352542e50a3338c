import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { freePort } from '../../src/store/embedded/cluster.js';

/**
 * Gives a free TCP port that no other caller gets, in any process, even while its server is stopped. The claim is a
 * UDP socket of the same number, which the system releases when this process ends.
 */
export async function reservePort(): Promise<number> {
  const port = await freePort();
  const claim = createSocket('udp4').bind(port, '127.0.0.1').unref();
  try {
    await once(claim, 'listening');
    return port;
  } catch {
    claim.close();
    return reservePort();
  }
}
