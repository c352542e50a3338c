// The package's whole public interface. Nothing here loads a database driver or a server.
export { ServiceError } from './client/errors.js';
export { pull } from './client/pull.js';
export type { PullOptions, PullResult } from './client/pull-options.js';
export type { FlowHeader } from './flows/envelope.js';
export type { FlowInput } from './flows/reading/lines.js';
export type { FieldValue } from './flows/reading/named-fields.js';
export { FlowError, type FlowFault } from './flows/reading/record.js';
export { checkFlows, type FileOptions } from './library/check-flows.js';
export { type DiffOptions, diffFlows } from './library/diff-flows.js';
export type { FlowRecord } from './library/flow-record.js';
export { type AnyReadOptions, type LayoutCorrections, type ReadOptions, readFlow } from './library/read-flow.js';
export { type ReportRecord, readReports } from './library/read-reports.js';
export type { FlowName, TypedRecord } from './library/typed-records.js';
export type { CheckReport, FileReport } from './offline/check.js';
export type { Difference, DiffReport } from './offline/diff/diff-files.js';
export type { FlowFile } from './resources/files.js';
