import { createHash } from 'node:crypto';
import { brotliCompressSync, constants } from 'node:zlib';
import { formatFileId, recipientLabel } from '../domain/addressee.js';
import { isoInstant } from '../domain/calendar.js';
import type { FileToMake, RenderedFile, StoredSection } from '../domain/rendered-file.js';
import type { RunVolumes } from '../domain/run-volumes.js';
import type { Catalogue, Edition } from '../flows/catalogue.js';
import { checksumOf, headerRecord, poolTrailer, SVAA_ROLE } from '../flows/envelope.js';
import type { Section } from '../flows/writing/record-buffer.js';
import { FlowWriter, TooWideError } from '../flows/writing/writer.js';
import { getOrAdd } from '../support/collections.js';
import { sha256Of } from '../support/digest.js';
import type { FlowGenerator } from './generator.js';

export interface SenderSettings {
  readonly senderId: string;
  readonly testFlag: string;
  readonly layouts: Edition;
}

export interface FileRenderer {
  render(file: FileToMake): RenderedFile;
  /** The sections of the files that have been rendered so far. */
  sections(): StoredSection[];
}

function compressed({ bytes }: Section): StoredSection {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 0, [constants.BROTLI_PARAM_LGWIN]: 18 };
  const data = brotliCompressSync(bytes, { params, chunkSize: 1024 + Math.ceil(bytes.length / 3) });
  return { sha256: sha256Of(data), data };
}

/** Makes a job's files, ready to be stored. */
export function fileRenderer(flows: Catalogue<FlowGenerator>, run: RunVolumes, settings: SenderSettings): FileRenderer {
  const catalogue = flows.withEditions(settings.layouts);
  const created = isoInstant(new Date());
  const writers = new Map<string, FlowWriter>();
  /** The writer gives the very same section again for text that files share. */
  const digests = new WeakMap<Section, string>();
  const sections = new Map<string, StoredSection>();

  function digestOf(section: Section): string {
    const known = digests.get(section);
    if (known) return known;
    const stored = compressed(section);
    sections.set(stored.sha256, stored);
    digests.set(section, stored.sha256);
    return stored.sha256;
  }

  function renderFile({ id, to }: FileToMake): RenderedFile {
    const { flow, recipient } = to;
    const writer = getOrAdd(
      writers,
      flow + recipient.role,
      () => new FlowWriter(catalogue.layoutToWrite(flow, recipient.role), run.day),
    );
    const sender = { role: SVAA_ROLE, id: settings.senderId };
    const { version } = writer.layout;
    const header = headerRecord(
      {
        fileId: formatFileId(id),
        flow,
        version,
        sender,
        recipient,
        created,
        routing: ['', '', ''],
        testFlag: settings.testFlag,
      },
      'pool',
    );
    const hash = createHash('sha256');
    hash.update(`${header}\n`);
    const sectionDigests: string[] = [];
    const body = { bytes: 0, records: 0, checksum: checksumOf(header) };
    writer.writeBody(
      (out) => catalogue.get(flow).write(out, run, to),
      (section) => {
        hash.update(section.bytes);
        sectionDigests.push(digestOf(section));
        body.bytes += section.bytes.length;
        body.records += section.records;
        body.checksum ^= section.checksum;
      },
    );
    const trailer = poolTrailer(body.records, body.checksum);
    hash.update(`${trailer}\n`);
    return {
      id,
      header,
      sectionDigests,
      trailer,
      sha256: hash.digest('hex'),
      bytes: header.length + body.bytes + trailer.length + 2,
      records: body.records + 2,
    };
  }

  return {
    render(file) {
      try {
        return renderFile(file);
      } catch (error) {
        if (!(error instanceof TooWideError)) throw error;
        throw new TooWideError(`${file.to.flow} for ${recipientLabel(file.to.recipient)}: ${error.message}`);
      }
    },
    sections: () => [...sections.values()],
  };
}
