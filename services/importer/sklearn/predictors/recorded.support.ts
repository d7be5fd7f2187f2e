import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../../../shared/base/paths.ts';
import { temporaryFolder } from '../../../../test/support/temporary.ts';
import { Budget } from '../../source/budget.ts';
import { unpack } from '../../source/unpack.ts';

/** Unpacks the cases that fixtures/record.sh kept, and gives a folder of them for each release. */
export async function recordedPredictors() {
  const folder = temporaryFolder();
  const archive = packagePath('services/importer/sklearn/predictors/fixtures/recorded.tar.gz');
  await unpack(archive, 'tar.gz', folder, new Budget(1e8), 'recorded');
  return readdirSync(folder).map((release) => join(folder, release));
}
