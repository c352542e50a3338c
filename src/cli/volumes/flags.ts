import type { FileFlags } from '../given-files.js';

/** These are the parameters of `GET /v1/volumes`. */
export type QueryFlags = {
  readonly [Name in 'from' | 'to' | 'by' | 'code' | 'against' | 'supplier' | 'gspGroup' | 'bmUnit' | 'ccc']?: string;
} & { readonly format?: 'csv' | 'json' };

export type VolumeFlags = QueryFlags & FileFlags & { readonly classes?: string };
