import { InvalidArgumentError } from 'commander';
import { isIsoDate } from '../../domain/calendar.js';

export function date(text: string): string {
  if (isIsoDate(text)) return text;
  throw new InvalidArgumentError('It must be a date, as 2025-01-15.');
}

export function runNumber(text: string): number {
  if (/^[1-9]\d{0,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a run number.');
}

export const example = (command: string): string => `\nExample:\n  ${command}`;
