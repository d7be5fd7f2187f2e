import { TABLE_FOLDERS } from '../listing.ts';
import type { DeltaFile, SourceFile } from '../types.ts';
import { type Action, commitName } from './delta-log.ts';

/** The longest folder, ending in `/`, that holds all the files. */
function commonFolder(files: readonly SourceFile[]): string {
  let folder = files[0].name.replace(/[^/]*$/, '');
  for (const { name } of files) while (!name.startsWith(folder)) folder = folder.replace(/[^/]*\/$/, '');
  return folder;
}

/**
 * A log of one commit for each Delta table among a source's files. Copied with the files, under these names, it gives
 * them the same columns and partition values.
 */
export function deltaLogsOf(files: readonly SourceFile[]): { name: string; text: string }[] {
  // The files of one table share one list of columns.
  const tables = new Map<DeltaFile['columns'], SourceFile[]>();
  for (const file of files) {
    if (file.delta && !tables.has(file.delta.columns)) tables.set(file.delta.columns, []);
    if (file.delta) tables.get(file.delta.columns)?.push(file);
  }
  return [...tables].map(([columns, members]) => {
    const folder = commonFolder(members);
    const schemaString = JSON.stringify({ type: 'struct', fields: columns.map(([name, type]) => ({ name, type })) });
    const actions: Action[] = [
      { protocol: { minReaderVersion: 1 } },
      { metaData: { schemaString, partitionColumns: Object.keys(members[0].delta?.partition ?? {}) } },
      ...members.map(({ name, delta }) => ({
        add: { path: encodeURIComponent(name.slice(folder.length)), partitionValues: delta?.partition },
      })),
    ];
    const text = actions.map((action) => JSON.stringify(action)).join('\n');
    return { name: `${folder}${TABLE_FOLDERS.delta}/${commitName(0)}`, text };
  });
}
