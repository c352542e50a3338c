import { json } from 'node:stream/consumers';
import { withFiles } from '../../src/offline/finding/find-files.js';
import { volumesFromFiles } from '../../src/offline/volumes/from-files.js';

/** What `svaa volumes --format json` gives for these paths, with its notes, and without the cost of a process. */
export function volumesOfFiles(paths, query = {}, options = {}) {
  return withFiles(paths, options, async (files) => {
    const notes = [];
    const { text } = await volumesFromFiles(files, { by: [], classes: [], ...query, format: 'json' }, (note) =>
      notes.push(note),
    );
    return { ...(await json(text)), notes };
  });
}

/** The same body in the Data Transfer Network's envelope, by the words of the specification. */
export function asUserFile(text) {
  const [header, ...body] = text.trimEnd().split('\n').slice(0, -1);
  const [, fileId, , , , , , created] = header.split('|');
  return [header.replace('ZHD', 'ZHV'), ...body, `ZPT|${fileId}|${body.length}||1|${created}`, ''].join('|\n');
}
