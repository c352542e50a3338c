// What runs in the conversion thread. It is apart from the analyses so that it starts without loading Prisma.

import { serveTasks } from '../threads/serve-tasks.js';
import { convertFile } from './convert-file.js';

const tasks = { convertFile };

export type ConversionTasks = typeof tasks;

export default serveTasks(tasks);
