import { getOrAdd } from '../support/collections.js';
import { FolderStore } from './folder.js';
import { ArchiveAway, type ArchiveSettings, type ObjectStore } from './object-store.js';

/** An S3 client keeps its connections and a role's credentials, so each thread makes only one for its settings. */
const s3Stores = new Map<string, ObjectStore>();

export async function openStore(settings: ArchiveSettings | undefined): Promise<ObjectStore> {
  if (!settings) throw new ArchiveAway('SVAA_ARCHIVE_URL is not set');
  if (settings.kind === 'folder') return new FolderStore(settings.root);
  // The AWS SDK is large, so it is loaded only where it is used.
  const { S3Store } = await import('./s3.js');
  return getOrAdd(s3Stores, JSON.stringify(settings), () => new S3Store(settings));
}
