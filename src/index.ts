// The package's whole public interface. Nothing here loads a database driver or a server.
export { ServiceError } from './client/errors.js';
export { type PullOptions, type PullResult, pull } from './client/pull.js';
export type { LayoutCorrections } from './flows/catalogue.js';
export { type CheckReport, checkFlows, type FileReport } from './flows/checking/check-flows.js';
export type { FlowHeader } from './flows/envelope.js';
export type { FlowInput } from './flows/reading/lines.js';
export type { FieldValue } from './flows/reading/named-fields.js';
export { type FlowRecord, type ReadOptions, readFlow } from './flows/reading/read-flow.js';
export { FlowError, type FlowFault } from './flows/reading/record.js';
export type { FlowFile } from './resources/files.js';
