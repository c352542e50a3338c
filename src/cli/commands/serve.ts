import { startApi } from '../../service/api-server.js';
import { runService } from '../run-service.js';
import { result } from '../terminal.js';

export function serve(withWorker: boolean): Promise<void> {
  return runService(withWorker, async (runtime, config, log) => {
    const api = await startApi(runtime, config, log, (key) => result(`Admin key, shown only this once: ${key}`));
    result(`Listening on ${api.url}`);
    return api;
  });
}
