import { EmbeddedPostgres } from '../../src/store/embedded/server.js';
import { discardFolder, throwAwayFolder } from '../../src/store/embedded/throw-away.js';

export default async function setup(project) {
  const folder = await throwAwayFolder();
  const server = await EmbeddedPostgres.join(folder, false, console.error);
  project.provide('postgres', server.url);
  return async () => {
    await server.leave();
    await discardFolder(folder);
  };
}
