import { errorsPage } from './errors.js';
import { layoutsPage } from './layouts.js';

export const GENERATED_PAGES: Record<string, () => string> = {
  'docs/errors.md': errorsPage,
  'docs/layouts.md': layoutsPage,
};
