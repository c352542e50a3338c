import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { reservePort } from './ports.js';
import { withPort } from './servers.js';

const REQUEST_LINE_BYTES = 500;

/** A relay stands for the network between the service and a server on loopback. */
export class Relay {
  url = '';
  readonly #sockets = new Set<Socket>();
  readonly #silenced = new Set<Socket>();
  #watch: { pattern: RegExp; act(): void } | undefined;
  readonly #server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(new URL(this.target).port), host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ] as const) {
      this.#sockets.add(from);
      from.on('error', () => {}).pipe(to);
      from.on('close', () => {
        this.#sockets.delete(from);
        if (!this.#silenced.delete(from)) to.destroySoon();
      });
    }
    near.on('data', (chunk) => this.#look(chunk));
  });

  /** New connections go to `target`, which may be changed, as an address is at a failover. */
  private constructor(public target: string) {}

  static async to(target: string): Promise<Relay> {
    const [relay, port] = [new Relay(target), await reservePort()];
    await once(relay.#server.listen(port, '127.0.0.1'), 'listening');
    relay.url = withPort(target, port);
    return relay;
  }

  /** The connections that are open now carry nothing more, and neither end is told. New ones work. */
  silence(): void {
    for (const socket of this.#sockets) this.#silenced.add(socket.unpipe().pause());
  }

  /** Calls `act` once, as soon as a client sends something that starts with the pattern. */
  onRequest(pattern: RegExp, act: () => void): void {
    this.#watch = { pattern, act };
  }

  #look(chunk: Buffer): void {
    if (!this.#watch?.pattern.test(chunk.toString('latin1', 0, REQUEST_LINE_BYTES))) return;
    this.#watch.act();
    this.#watch = undefined;
  }

  /** Closes those that were silenced, as TCP would in the end. */
  dropSilenced(): void {
    for (const socket of this.#silenced) socket.destroy();
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }
}
