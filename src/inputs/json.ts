import { createScanner, findNodeAtLocation, type ParseError, parseTree, visit } from 'jsonc-parser';
import type { Place } from '../resources/faults.js';
import { LIMITS } from '../resources/limits.js';
import { formatBytes } from '../support/bytes.js';
import { quoted } from '../support/wording.js';
import { type Diagnostics, wholeFile } from './diagnostics.js';
import { asText, decode } from './encoding.js';
import { headOf, type Source } from './source.js';

const STRICT = { disallowComments: true, allowTrailingComma: false };

/** The deepest nesting in JSON text. Asked first, since parsers and validators recurse. */
export function jsonDepth(text: string): number {
  const scanner = createScanner(text, true);
  let deepest = 0;
  for (let depth = 0; scanner.getPosition() < text.length && deepest <= LIMITS.jsonDepth; ) {
    scanner.scan();
    const token = text[scanner.getTokenOffset()];
    if (token === '[' || token === '{') deepest = Math.max(deepest, ++depth);
    else if (token === ']' || token === '}') depth = Math.max(0, depth - 1);
  }
  return deepest;
}

export const TOO_DEEP = `the JSON is past the limit of ${LIMITS.jsonDepth} levels of nesting`;

/** The text of a JSON file that is within the limits. */
export function jsonText(source: Source, mostBytes: number, diagnostics: Diagnostics): string | undefined {
  const refuse = (message: string): undefined =>
    void diagnostics.fault(wholeFile(source.name), 'limit-exceeded', message);
  if (headOf(source, mostBytes + 1).length > mostBytes) {
    return refuse(`the file is past the limit of ${formatBytes(mostBytes)} for JSON`);
  }
  const bytes = asText(source, diagnostics);
  if (!bytes) return undefined;
  const text = decode(headOf(bytes, Number.POSITIVE_INFINITY));
  return jsonDepth(text) > LIMITS.jsonDepth ? refuse(TOO_DEEP) : text;
}

export interface JsonDocument {
  readonly value: unknown;
  /** The place of a key, or of the nearest thing around it if the key is missing. */
  placeOf(path: readonly PropertyKey[]): Place;
}

/** `JSON.parse` would keep the last of them, and say nothing. */
export function refuseRepeatedKeys(file: string, text: string, diagnostics: Diagnostics): void {
  const open: Set<string>[] = [];
  visit(text, {
    onObjectBegin: () => void open.push(new Set()),
    onObjectEnd: () => void open.pop(),
    onObjectProperty(key, _offset, _length, linesBefore) {
      if (open.at(-1)?.has(key)) {
        diagnostics.fault(
          { file, line: linesBefore + 1, column: null },
          'invalid-json',
          `the key ${quoted(key)} is given twice; keep one`,
        );
      }
      open.at(-1)?.add(key);
    },
  });
}

/** Parses a small JSON file, keeping the line of each key. */
export function readJsonDocument(source: Source, diagnostics: Diagnostics): JsonDocument | undefined {
  const file = source.name;
  const text = jsonText(source, LIMITS.jsonBytes, diagnostics);
  if (text === undefined) return undefined;
  const lineStarts = [0, ...[...text.matchAll(/\r\n?|\n/g)].map((end) => end.index + end[0].length)];
  const at = (offset: number, column: string | null): Place => {
    let [line, past] = [0, lineStarts.length];
    while (past - line > 1) {
      const middle = (line + past) >> 1;
      [line, past] = (lineStarts[middle] ?? 0) <= offset ? [middle, past] : [line, middle];
    }
    return { file, line: line + 1, column };
  };
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, STRICT);
  if (!tree || errors[0]) {
    const offset = errors[0]?.offset ?? 0;
    const rest = text.slice(offset).split(/[\r\n]/, 1)[0];
    const message = rest
      ? `the JSON is malformed at ${quoted(rest)}; look for a missing or extra comma, quote or bracket`
      : 'the JSON ends too soon; the file may have been cut short';
    diagnostics.fault(at(offset, null), 'invalid-json', message);
    return undefined;
  }
  refuseRepeatedKeys(file, text, diagnostics);
  return {
    value: JSON.parse(text),
    placeOf(path) {
      const keys = path.filter((key) => typeof key !== 'symbol');
      const nearest = keys.map((_, i) => findNodeAtLocation(tree, keys.slice(0, keys.length - i))).find(Boolean);
      const column = keys.map((key) => (/^\w{1,60}$/.test(String(key)) ? key : quoted(String(key)))).join('.');
      return at((nearest ?? tree).offset, column || null);
    },
  };
}
