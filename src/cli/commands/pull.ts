import { pull } from '../../client/pull.js';
import { readClientConfig } from '../../service/config.js';
import { counted } from '../../support/wording.js';
import { stopSignal } from '../signals.js';
import { note, noteRetry, result } from '../terminal.js';

export async function pullFiles(out: string, follow: boolean): Promise<void> {
  const signal = stopSignal();
  const { downloaded, withdrawn } = await pull({
    ...readClientConfig(process.env),
    out,
    follow,
    signal,
    onRetry: noteRetry,
    onFile: (_file, path) => result(path),
    onPassedOver: (file) => note(`${file.name} cannot be downloaded, and is passed over: a reissue replaces it.`),
    onWithdrawn: (file, path) => {
      if (path) result(path);
      else if (file.acknowledgedAt)
        note(`${file.name} was withdrawn, and is not in ${out}. Stop using any copy of it.`);
    },
  });
  note(`${counted(downloaded, 'new file')}, ${withdrawn} withdrawn.`);
  if (!follow) signal.throwIfAborted();
}
