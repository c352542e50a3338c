import { FLOW_CHARACTERS } from '../../domain/flow-text.js';
import { counted, listed, quoted } from '../../support/wording.js';
import { type Rule, ValueFault } from '../rows.js';

const OUTSIDE_THE_SET = new RegExp(`[^${FLOW_CHARACTERS}]`, 'u');

function characterFault(text: string, character: string, allowed: string): ValueFault {
  const codePoint = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
  return new ValueFault('invalid-character', `${quoted(text)} holds ${quoted(character)} (U+${codePoint}); ${allowed}`);
}

function lengthFault(text: string, least: number, most: number): ValueFault | undefined {
  if (text.length >= least && text.length <= most) return undefined;
  const allowed = least === most ? `exactly ${most}` : `at most ${most}`;
  return new ValueFault(
    'invalid-value',
    `${quoted(text)} has ${counted(text.length, 'character')}; it must have ${allowed}`,
  );
}

export function identifier(least: number, most: number, marks: '' | '_-' = ''): Rule<string> {
  const outside = new RegExp(`[^A-Za-z0-9${marks}]`, 'u');
  const allowed = `an id may hold only letters and digits${marks && ', _ and -'}`;
  return {
    blank: '',
    parse(text) {
      const character = outside.exec(text)?.[0];
      if (character) return characterFault(text, character, allowed);
      return lengthFault(text, least, most) ?? text.toUpperCase();
    },
  };
}

function simplified(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC')
    .replace(/[\u2018-\u201b]/g, "'")
    .replace(/[\u201c-\u201f]/g, '"')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[\u00a0\u2007\u202f]/g, ' ');
}

export function plainName(most: number): Rule<string> {
  return {
    blank: '',
    parse(text, context) {
      const plain = simplified(text);
      const character = OUTSIDE_THE_SET.exec(plain)?.[0];
      if (character) return characterFault(text, character, 'the flows cannot carry it, so replace it');
      if (plain !== text) context.warn('name-simplified', `${quoted(text)} is read as ${quoted(plain)}`);
      return lengthFault(plain, 1, most) ?? plain;
    },
  };
}

export function oneOf<const Code extends string>(codes: readonly [Code, ...Code[]]): Rule<Code> {
  return {
    blank: codes[0],
    parse: (text) =>
      codes.find((code) => code.toLowerCase() === text.toLowerCase()) ??
      new ValueFault('invalid-value', `${quoted(text)} must be ${listed(codes, 'or')}`),
  };
}

export const FLAG: Rule<boolean> = {
  blank: false,
  parse(text) {
    if (/^(t|true|y|yes|1)$/i.test(text)) return true;
    return /^(f|false|n|no|0)$/i.test(text) ? false : new ValueFault('invalid-value', `${quoted(text)} must be T or F`);
  },
};

export const ANY_TEXT: Rule<string> = { blank: '', optional: true, parse: (text) => text };
export const PARTICIPANT_ID = identifier(4, 4);
export const BSC_PARTY_ID = identifier(1, 8);
export const PARTICIPANT_NAME = plainName(40);
export const BM_UNIT_ID = identifier(1, 11, '_-');
export const GSP_GROUP_ID = identifier(2, 2, '_-');
export const GSP_GROUP_NAME = plainName(30);
export const EVENT_ID = identifier(1, 30, '_-');

const TARIFF_TEXT = identifier(1, 3);

export const TARIFF_ID: Rule<string> = {
  blank: '',
  // Spreadsheets strip the zeros from an id of digits alone.
  parse: (text, context) => (/^\d{1,2}$/.test(text) ? text.padStart(3, '0') : TARIFF_TEXT.parse(text, context)),
};
