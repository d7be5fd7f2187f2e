export type { VersionUsers } from './changes.ts';
export { type Hold, type ModelUse, usesVersion } from './holds.ts';
export { checkName, isName, NAME_RULES, parseReference, type Reference } from './names.ts';
export { allItems, readPage } from './paging.ts';
export { newRunId, type RunRecorder, startRun } from './run-recorder.ts';
export { StoreCatalog } from './store-catalog.ts';
export type * from './types.ts';
