import multipart, { type MultipartFile } from '@fastify/multipart';
import type { FastifyRequest } from 'fastify';
import type { HashedFile } from '../inputs/source.js';
import { Spool } from '../inputs/spool.js';
import { LIMITS } from '../resources/limits.js';
import { Problem } from '../resources/problems.js';
import { formatBytes, KIB } from '../support/bytes.js';
import { messageOf } from '../support/errors.js';
import { printable } from '../support/wording.js';
import type { Api } from './context.js';

const MOST_PARTS = 200;
/** This leaves room for the boundaries and the parts' headers. */
const FRAMING_BYTES = 64 * KIB;

export interface UploadRules {
  readonly mostBytes: number;
  /** It ends a phrase such as "the limit of 2 GiB for one run's upload". */
  readonly noun: string;
  /** The name under which a part is checked. It may throw, to refuse the part before it is read. */
  nameOf(part: Pick<MultipartFile, 'fieldname' | 'filename'>): string;
  /** The name of a body that is not multipart, where the route takes one. */
  readonly wholeBodyName?: string;
}

/** The name that a part was sent under, fit for a message. */
export const sentName = ({ filename }: Pick<MultipartFile, 'filename'>): string | undefined =>
  filename && filename !== 'blob' ? printable(filename) : undefined;

/** In this scope a body is left as a stream, for `Uploads` to read. */
export async function streamBodies(scope: Api): Promise<void> {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _body, done) => done(null));
  await scope.register(multipart, {
    isPartAFile: () => true,
    limits: { fileSize: Number.POSITIVE_INFINITY, parts: MOST_PARTS },
  });
}

export interface UploadedFile extends HashedFile {
  /** The name of its part. */
  readonly field: string;
}

async function readParts(
  request: FastifyRequest,
  rules: UploadRules,
  spool: Spool,
  onBytes: (count: number) => void,
): Promise<UploadedFile[]> {
  if (rules.wholeBodyName)
    return [
      {
        ...(await spool.add(rules.wholeBodyName, request.raw.iterator({ destroyOnReturn: false }), onBytes)),
        field: '',
      },
    ];
  const files: UploadedFile[] = [];
  try {
    for await (const part of request.files())
      files.push({ ...(await spool.add(rules.nameOf(part), part.file, onBytes)), field: part.fieldname });
  } catch (error) {
    if (error instanceof Problem || (error instanceof Error && 'syscall' in error && error.syscall !== 'read'))
      throw error;
    throw new Problem(
      'upload-incomplete',
      `The multipart body is cut short or malformed (${messageOf(error)}). Nothing was stored.`,
    );
  }
  return files;
}

export class Uploads {
  #underWay = 0;

  /** Takes in the whole upload, and keeps its files for as long as `use` runs. */
  async receive<Result>(
    request: FastifyRequest,
    rules: UploadRules,
    use: (files: UploadedFile[]) => Promise<Result>,
  ): Promise<Result> {
    const { socket } = request.raw;
    const tooLarge = (): Problem =>
      new Problem('too-large', `The upload is past the limit of ${formatBytes(rules.mostBytes)} for ${rules.noun}.`);
    const mostSent = rules.mostBytes + (rules.wholeBodyName ? 0 : FRAMING_BYTES);
    if (!rules.wholeBodyName && !request.isMultipart())
      throw new Problem('unsupported-media-type', 'Send the files as multipart/form-data.');
    if (Number(request.headers['content-length']) > mostSent) throw tooLarge();
    if (this.#underWay >= LIMITS.uploadsAtOnce)
      throw new Problem('busy', `The limit is ${LIMITS.uploadsAtOnce} uploads at one time.`);
    let bytes = 0;
    const spool = new Spool();
    const onBytes = (count: number): void => {
      bytes += count;
      if (bytes > rules.mostBytes) throw tooLarge();
    };
    let watch: NodeJS.Timeout | undefined;
    const interrupted = new Promise<never>((_, reject) => {
      const start = socket.bytesRead;
      let heard = { bytesRead: start, at: Date.now() };
      watch = setInterval(() => {
        if (socket.bytesRead > heard.bytesRead) heard = { bytesRead: socket.bytesRead, at: Date.now() };
        if (socket.destroyed) reject(new Problem('upload-incomplete', 'The connection closed. Nothing was stored.'));
        // Bytes outside any part reach no spool, and must not go on for ever.
        else if (socket.bytesRead - start > 2 * mostSent) reject(tooLarge());
        else if (Date.now() - heard.at > LIMITS.uploadSilenceMs) {
          reject(
            new Problem(
              'upload-stalled',
              `The upload is past the limit of ${LIMITS.uploadSilenceMs / 1000} seconds of silence.`,
            ),
          );
        }
      }, 250);
    });
    this.#underWay++;
    try {
      return await use(
        await Promise.race([readParts(request, rules, spool, onBytes), interrupted]).finally(() =>
          clearInterval(watch),
        ),
      );
    } finally {
      this.#underWay--;
      await spool.close();
    }
  }
}
