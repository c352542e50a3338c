import { writeFileSync } from 'node:fs';
import { GENERATED_PAGES } from './pages.js';

for (const [file, make] of Object.entries(GENERATED_PAGES)) writeFileSync(file, make());
