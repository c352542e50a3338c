import { runService } from '../run-service.js';
import { result } from '../terminal.js';

export function worker(): Promise<void> {
  return runService(true, async () => {
    result('Worker started');
    return undefined;
  });
}
