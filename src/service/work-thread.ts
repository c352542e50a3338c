// What runs in a work thread. Its memory and its failures are its own.

import { prepareRun, prepareStandingChange } from '../intake/prepare.js';
import { makeFiles } from '../jobs/generate-thread.js';
import { screenRun, summariseRun } from '../jobs/summary-thread.js';
import { serveTasks } from '../threads/serve-tasks.js';

const tasks = { prepareRun, prepareStandingChange, makeFiles, screenRun, summariseRun };
export type WorkTasks = typeof tasks;

export default serveTasks(tasks);
