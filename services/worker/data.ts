import { join } from 'node:path';
import { requireOutsideStore } from '../../shared/catalog/jobs/locations.ts';
import { fetchUpload, isUpload } from '../../shared/catalog/jobs/uploads.ts';
import { resolveSource } from '../../shared/table/index.ts';
import type { Work } from './work.ts';

/** Where a job can read its data. An upload is fetched into `folder`, and the store's own records are refused. */
export async function readablePath({ store, scratch, progress }: Work, path: string, folder: string): Promise<string> {
  if (isUpload(path)) {
    progress('Fetching the uploaded data');
    return fetchUpload(store, path, join(scratch, folder));
  }
  const { files } = await resolveSource(path);
  requireOutsideStore(
    store,
    files.map(({ location }) => location),
  );
  return path;
}
