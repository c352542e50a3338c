/** Those of Elexon's JSON reports that the service makes. */
export const WRITTEN_REPORTS = ['REP-003', 'REP-004', 'REP-006'] as const;
export type WrittenReport = (typeof WRITTEN_REPORTS)[number];
