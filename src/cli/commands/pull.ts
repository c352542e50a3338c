import { pull } from '../../client/pull.js';
import type { PullOptions } from '../../client/pull-options.js';
import { readClientConfig } from '../../config/client.js';
import { messageOf } from '../../support/errors.js';
import { counted } from '../../support/wording.js';
import { OTHER, setStatusIfCutOff } from '../exit-status.js';
import { stopSignal } from '../signals.js';
import { note, noteRetry, result } from '../terminal.js';

export type PullFlags = Pick<PullOptions, 'out' | 'follow' | 'run' | 'from' | 'to' | 'format'>;

export async function pullFiles(flags: PullFlags): Promise<void> {
  const { out, follow } = flags;
  const signal = stopSignal();
  if (!follow) setStatusIfCutOff(OTHER);
  const { downloaded, withdrawn } = await pull({
    ...readClientConfig(process.env),
    ...flags,
    signal,
    onRetry: noteRetry,
    onFile: (_file, path) => result(path),
    onPassedOver: (file) => note(`${file.name} cannot be downloaded, and is passed over: a reissue replaces it.`),
    onWait: () => note(`Another pull is using ${out}. Waiting for it to end.`),
    onLacking: (file, cause) => note(`${file.name} is still lacking: ${messageOf(cause)}`),
    onReplaced: (file, path) =>
      note(
        `The service has made run ${file.runNumber} again, with other content. Stop using the ${file.name} that you had${path ? `, which is now ${path}` : ''}.`,
      ),
    onWithdrawn: (file, path, wasReceived) => {
      // Standard output is for new files alone, since a loader may be fed from it.
      const withdrawal = `${file.name} was withdrawn${file.withdrawalReason ? ` (${file.withdrawalReason.replace(/\p{C}/gu, ' ')})` : ''}`;
      if (path) note(`${withdrawal}, and is now ${path}.`);
      else if (file.acknowledgedAt || wasReceived)
        note(`${withdrawal}, and is not in ${out}. Stop using any copy of it.`);
    },
  });
  note(`${counted(downloaded, 'new file')}, ${withdrawn} withdrawn.`);
  if (!follow) signal.throwIfAborted();
}
