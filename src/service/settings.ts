import type { Config } from '../config/service.js';
import type { IsoDate } from '../domain/calendar.js';
import { FACTOR_PLACES, formatScaled } from '../domain/numbers/whole.js';
import { editionOn } from '../flows/catalogue.js';
import { type RunSettings, runSettings } from '../resources/provenance.js';
import { VERSION } from '../support/version.js';

/** What this process would write a run of this date under. */
export function settingsOn(config: Config, date: IsoDate): RunSettings {
  const { SVAA_SENDER_ID: senderId, SVAA_TEST_FLAG: testFlag } = config;
  return runSettings.parse({ software: VERSION, senderId, testFlag, layouts: editionOn(config.layouts, date) });
}

/** The settings that decide what suppliers get. The audit trail has each change of them. */
export function auditedSettings(config: Config) {
  const { least, most } = config.usualFactors;
  return {
    senderId: config.SVAA_SENDER_ID,
    testFlag: config.SVAA_TEST_FLAG,
    layouts: config.layouts,
    hold: config.SVAA_HOLD,
    holdAtLeast: config.SVAA_HOLD_AT_LEAST,
    thresholds: config.thresholds,
    factorRange: [least, most].map((factor) => formatScaled(factor, FACTOR_PLACES)),
  };
}
