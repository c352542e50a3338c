import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { devNull } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const SVAA = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const ADMIN_KEY = 'a-key-for-tests-and-tools-only';

/** These keep the AWS SDK from the cloud's metadata address, and from the user's own profiles. */
export const NO_AWS_LOOK_UPS = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
};

export type Variables = Record<string, string | undefined>;

/** Asks until the answer is truthy. */
export async function until<Value>(
  what: string,
  ask: () => Value | Promise<Value>,
  timeoutMs = 60_000,
  everyMs = 25,
): Promise<NonNullable<Value>> {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(everyMs)) {
    const value = await ask();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${what} after ${timeoutMs} ms`);
}

/** A child process and what it has printed. It inherits no setting, so it can reach no server that it was not given. */
export class Child {
  readonly process: ChildProcess;
  /** The exit status, or null if a signal ended it. */
  readonly exited: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(
    command: string,
    args: readonly string[],
    env: Variables = {},
    options: { cwd?: string; uid?: number; gid?: number } = {},
  ) {
    this.process = spawn(command, args, {
      ...options,
      env: { PATH: process.env.PATH, TMPDIR: process.env.TMPDIR, ...NO_AWS_LOOK_UPS, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.process.stdout?.on('data', (chunk) => {
      this.stdout += chunk;
    });
    this.process.stderr?.on('data', (chunk) => {
      this.stderr += chunk;
    });
    this.exited = once(this.process, 'close').then(() => this.process.exitCode);
  }

  get pid(): number {
    return this.process.pid ?? Number.NaN;
  }

  get isRunning(): boolean {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  printed(pattern: RegExp): Promise<RegExpExecArray> {
    return until(`${pattern}`, () => {
      const match = pattern.exec(this.stdout);
      if (!match && !this.isRunning)
        throw new Error(`The process ended before it printed ${pattern}:\n${this.stderr.slice(-3000)}`);
      return match;
    });
  }

  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.process.kill(signal);
    this.process.kill('SIGCONT');
    return this.exited;
  }

  /** The log entries with this message. */
  logged(message: string): Record<string, number>[] {
    return this.stderr
      .split('\n')
      .filter((line) => line.endsWith(`"msg":"${message}"}`))
      .map((line) => JSON.parse(line));
  }
}

export const svaa = (args: readonly string[], env: Variables = {}): Child =>
  new Child(process.execPath, [SVAA, ...args], env);

export const SERVICE_DEFAULTS = { PORT: '0', SVAA_ADMIN_KEY: ADMIN_KEY };

export const addressOf = async (service: Child): Promise<string> =>
  (await service.printed(/Listening on (\S+)\n/))[1] ?? '';
