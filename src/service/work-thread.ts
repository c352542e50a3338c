import { serveTasks } from '../threads/serve-tasks.js';
import { WORK_TASKS } from './work-tasks.js';

export default serveTasks(WORK_TASKS);
