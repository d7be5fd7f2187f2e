/**
 * The one place that reads users' data.
 *
 *     const session = await openSession({ progress });
 *     try {
 *       const table = await openTable(session, await resolveSource(data.path), data, { prepare, columns });
 *       for await (const frame of streamFrames(session, `FROM ${table.relation}`)) use(frame);
 *     } finally {
 *       await session.close();
 *     }
 */

export { withExactCase } from './columns/bind.ts';
export { PADDING } from './columns/reader.ts';
export { missingText } from './columns/text-column.ts';
export { readFrame, streamFrames, streamPackedFrames } from './frames.ts';
export { availableMemory, parseBytes } from './memory.ts';
export { openTable } from './open-table.ts';
export { checkQuery, redefinedInputs } from './prepare.ts';
export { describeRejected, requireFewRejected } from './rejected.ts';
export { openSession, type Session, type SessionOptions } from './session.ts';
export { type DataSettings, dataSettingsSchema, type ReadSettings, readSettingsSchema } from './settings.ts';
export { resolveSource, sourceOf } from './source.ts';
export { identifier, literal } from './sql.ts';
export type { RejectedRow, Source, SourceFile, Table, TableOptions, Verbatim, WantedColumn } from './types.ts';
