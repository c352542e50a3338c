import { tuneV8 } from '../../src/cli/tuning.js';

// A service that runs inside a test's process gets the flags that the command would give it.
tuneV8();
