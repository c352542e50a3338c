import type { FlowFile } from '../resources/files.js';
import type { ConnectionOptions } from './connection.js';

export interface PullOptions extends ConnectionOptions {
  /** The folder for the files. It also holds the place in the feed, and the service's layouts. */
  readonly out: string;
  /** Keeps going until `signal` aborts, and by default never loses patience with the service. */
  readonly follow?: boolean;
  /** Fetches this run's files again. With it, or with `from` and `to`, the place in the feed is left alone, and nothing is acknowledged. */
  readonly run?: number;
  /** Settlement dates, both included. */
  readonly from?: string;
  readonly to?: string;
  /** `zhv` saves each file, once it is verified, in the Data Transfer Network's envelope. */
  readonly format?: 'pool' | 'zhv';
  /** Called once a file is safely on disk, and before it is acknowledged. If it throws, the file comes again next time. */
  onFile?(file: FlowFile, path: string): void | Promise<void>;
  /**
   * Called for each withdrawn file. `path` is its new name, or undefined if it is not in the folder. `wasReceived` is true
   * if the folder remembers a file of that name, which a restored service may not.
   */
  onWithdrawn?(file: FlowFile, path: string | undefined, wasReceived: boolean): void | Promise<void>;
  /** Called for a file that cannot be downloaded, and is passed over because a reissue replaces it. */
  onPassedOver?(file: FlowFile): void;
  /** Called once for each file that cannot be had. Without `follow`, `pull` fetches the rest, and then throws the first cause. */
  onLacking?(file: FlowFile, cause: unknown): void;
  /**
   * Called when a restored service has made a run again with other content, for each file that came earlier and no longer
   * stands. `path` is the earlier file's new name, or undefined if it is not in the folder.
   */
  onReplaced?(file: FlowFile, path: string | undefined): void;
  /** Called if another pull for the same ids is using the folder, and this one waits for it. */
  onWait?(): void;
}

export interface PullResult {
  readonly downloaded: number;
  readonly withdrawn: number;
}
