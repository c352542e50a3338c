import { type IsoDate, isoDate } from '../../domain/calendar.js';

/** The columns that make a `RunName`. */
export const RUN_NAME = { runNumber: true, settlementDate: true, settlementCode: true } as const;

export const withIsoDate = <Row extends { settlementDate: Date }>(
  row: Row,
): Omit<Row, 'settlementDate'> & { settlementDate: IsoDate } => ({
  ...row,
  settlementDate: isoDate(row.settlementDate),
});
