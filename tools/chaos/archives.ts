// The two kinds of archive that a deployment may have.

import { mkdirSync, readdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { paginateListObjectsV2 } from '@aws-sdk/client-s3';
import { Relay } from '../harness/relay.js';
import { BUCKET, type S3Server, startS3 } from '../harness/s3-server.js';
import type { Variables } from '../harness/svaa-process.js';

export class FolderArchive {
  constructor(readonly root: string) {
    mkdirSync(root);
  }

  get settings(): Variables {
    return { SVAA_ARCHIVE_URL: pathToFileURL(this.root).href };
  }

  /** Each name is `<installation>/<run's folder>/<object>`. */
  async objectNames(): Promise<string[]> {
    return readdirSync(this.root, { recursive: true, encoding: 'utf8' }).filter((name) => name.split('/').length === 3);
  }

  async stop(): Promise<void> {}
}

/** The service reaches SeaweedFS through a relay, which shows when a move is under way. */
export class S3Archive {
  private constructor(
    readonly s3: S3Server,
    readonly relay: Relay,
  ) {}

  static async start(folder: string): Promise<S3Archive> {
    const s3 = await startS3(folder);
    return new S3Archive(s3, await Relay.to(s3.server.url));
  }

  get settings(): Variables {
    return { ...this.s3.settings, SVAA_ARCHIVE_URL: `s3://${BUCKET}`, AWS_ENDPOINT_URL: this.relay.url };
  }

  async objectNames(): Promise<string[]> {
    const names: string[] = [];
    for await (const { Contents = [] } of paginateListObjectsV2({ client: this.s3.client }, { Bucket: BUCKET }))
      names.push(...Contents.map(({ Key = '' }) => Key));
    return names.filter((name) => name.split('/').length === 3);
  }

  async stop(): Promise<void> {
    this.relay.close();
    await this.s3.server.stop('SIGKILL');
  }
}
