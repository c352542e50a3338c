import type { Session } from './database.js';

export async function installationId({ prisma }: Session): Promise<string> {
  return (await prisma.installation.findFirstOrThrow()).id;
}
