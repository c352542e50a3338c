// What runs in a work thread. Its memory and its failures are its own.

import { prepareRun, prepareStandingChange, tryRun } from '../intake/prepare.js';
import { sortFiles } from '../intake/sort-files.js';
import { makeFiles } from '../jobs/generate-thread.js';
import { screenRun, summariseRun } from '../jobs/summary-thread.js';
import { disconnectionText, volumeText } from '../rebuild/bulk-text.js';

export const WORK_TASKS = {
  sortFiles,
  prepareRun,
  tryRun,
  prepareStandingChange,
  makeFiles,
  screenRun,
  summariseRun,
  volumeText,
  disconnectionText,
};
export type WorkTasks = typeof WORK_TASKS;
