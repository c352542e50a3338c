import type { Recipient } from '../domain/addressee.js';

export const KEY_KINDS = ['admin', 'operator', 'auditor', 'submitter', 'recipient', 'monitor'] as const;
export type KeyKind = (typeof KEY_KINDS)[number];

/** A key that expires within this many days is counted in the metrics, and marked in the console. */
export const EXPIRY_NOTICE_DAYS = 30;

const STAFF = ['admin', 'operator', 'auditor'] as const;

/** The kinds of key that have each permission. Only an admin can both send a run and release it. */
export const PERMISSIONS = {
  administer: ['admin'],
  operate: ['admin', 'operator'],
  submit: ['admin', 'submitter'],
  acknowledge: ['admin', 'recipient'],
  inspect: STAFF,
  monitor: [...STAFF, 'monitor'],
  readRuns: [...STAFF, 'submitter'],
  readStandingData: [...STAFF, 'submitter'],
  readFiles: [...STAFF, 'recipient'],
} satisfies Record<string, readonly KeyKind[]>;
export type Permission = keyof typeof PERMISSIONS;

export const may = ({ kind }: { readonly kind: KeyKind }, permission: Permission): boolean =>
  PERMISSIONS[permission].some((permitted) => permitted === kind);

/** Whoever asks for something: the holder of a key, the command line, or the service itself. */
export interface Caller {
  /** It is null where no stored key was used. */
  readonly keyId: string | null;
  readonly name: string;
  readonly kind: KeyKind;
  /** The ids that a recipient key opens, with suppliers first. No other kind has any. */
  readonly recipients: readonly Recipient[];
}

export const administrator = (name: string): Caller => ({ keyId: null, name, kind: 'admin', recipients: [] });

export const THE_SERVICE = administrator('svaa');

/** Whether the caller works for the SVAA or audits it, and so may see every party's files and figures. */
export const isStaff = (caller: { readonly kind: KeyKind }): boolean => may(caller, 'inspect');
