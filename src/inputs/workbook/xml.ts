import { TextDecoder } from 'node:util';
import { SaxesParser } from 'saxes';
import { LIMITS } from '../../resources/limits.js';
import { formatBytes, MIB } from '../../support/bytes.js';
import { type Member, Unreadable } from '../packed/member.js';

const MOST_DEPTH = 64;

export interface XmlHandlers {
  /** Names are without their prefixes. */
  open?(name: string, attributes: Readonly<Record<string, string>>): void;
  /** `text` is what stood since the last tag. */
  close?(name: string, text: string): void;
}

export const isTrue = (value: string | undefined): boolean => value === '1' || value === 'true';

/** A part is in UTF-8, unless it starts with the byte-order mark of UTF-16. */
function decoderFor(firstChunk: Buffer): TextDecoder {
  const start = firstChunk.toString('hex', 0, 2);
  return new TextDecoder(start === 'fffe' ? 'utf-16le' : start === 'feff' ? 'utf-16be' : 'utf-8');
}

const unprefixed = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Reads in bounded memory, and pauses after each piece, so that its caller can pass on what the handlers have made. */
export async function* readXml(member: Member, { open, close }: XmlHandlers, mostBytes: number): AsyncGenerator<void> {
  const parser = new SaxesParser();
  let decoder: TextDecoder | undefined;
  let [text, depth, size, sinceTag] = ['', 0, 0, 0];
  const addText = (more: string): void => {
    text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MOST_DEPTH) throw new Error('its XML is nested too deeply');
    text = '';
    sinceTag = 0;
    open?.(unprefixed(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    close?.(unprefixed(name), text);
    text = '';
  });
  for await (const chunk of member.bytes()) {
    size += chunk.length;
    sinceTag += chunk.length;
    if (size > mostBytes)
      throw new Unreadable(`unpacked, it is past the limit of ${formatBytes(mostBytes)}`, 'limit-exceeded');
    decoder ??= decoderFor(chunk);
    parser.write(decoder.decode(chunk, { stream: true }));
    if (sinceTag > 4 * MIB) throw new Error('a value in its XML has no end');
    yield;
  }
  parser.close();
}

export async function readWholeXml(member: Member | undefined, handlers: XmlHandlers): Promise<void> {
  if (member) for await (const _ of readXml(member, handlers, LIMITS.standingUploadBytes));
}
