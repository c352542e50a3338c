import { existsSync } from 'node:fs';
import { OutFolder } from '../../client/out-folder.js';
import { sampleBundle } from '../../sample/bundle.js';
import { ConfigurationError } from '../../support/errors.js';
import { result } from '../terminal.js';

export async function init(location: string): Promise<void> {
  const files = sampleBundle();
  const folder = await OutFolder.open(location, false);
  const taken = Object.keys(files).find((name) => existsSync(folder.pathOf(name)));
  if (taken)
    throw new ConfigurationError(`${folder.pathOf(taken)} exists, so nothing was written. Choose an empty folder.`);
  for (const [name, content] of Object.entries(files)) await folder.write(name, content);
  result(`An invented bundle is in ${location}. Next: svaa generate ${location} --out out`);
}
