import type { Recipient } from '../domain/addressee.js';

export const KEY_KINDS = ['admin', 'submitter', 'recipient', 'monitor'] as const;
export type KeyKind = (typeof KEY_KINDS)[number];

/** Whoever asks for something: the holder of a key, the command line, or the service itself. */
export interface Caller {
  /** Null where no stored key was used. */
  readonly keyId: string | null;
  readonly name: string;
  readonly kind: KeyKind;
  readonly recipient: Recipient | null;
}

export const administrator = (name: string): Caller => ({ keyId: null, name, kind: 'admin', recipient: null });

export const THE_SERVICE = administrator('svaa');

/** Whether the caller works for the SVAA, and so may see every party's files and figures. */
export const isStaff = ({ kind }: Caller): boolean => kind === 'admin';
