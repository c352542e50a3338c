/** When a run is held and not published: never, if it is suspect, if it is suspect or has warnings, or always. */
export const HOLD_CHOICES = ['false', 'suspect', 'warnings', 'true'] as const;
export type Hold = (typeof HOLD_CHOICES)[number];

export const stricterHold = (a: Hold, b: Hold): Hold => (HOLD_CHOICES.indexOf(a) > HOLD_CHOICES.indexOf(b) ? a : b);

/** What a hold comes to for one run, once its warnings are known. */
export interface HoldFlags {
  readonly hold: boolean;
  readonly holdIfSuspect: boolean;
}

export function holdFlagsOf(hold: Hold, hasWarnings: boolean): HoldFlags {
  return { hold: hold === 'true' || (hold === 'warnings' && hasWarnings), holdIfSuspect: hold !== 'false' };
}
