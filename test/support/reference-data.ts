import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, it } from 'vitest';
import { packagePath } from '../../shared/base/paths.ts';

const folder = resolve(process.env.FORESAIL_REFERENCE_DATA ?? packagePath('../shared/data'));

/** A public data set or saved model that is too large, or not licensed, to live in this repository. */
export function referencePath(...parts: string[]) {
  return join(folder, ...parts);
}

/** A suite that needs the reference data. Without it the suite is skipped, or fails where the data is required. */
export function describeWithReferenceData(name: string, body: () => void) {
  if (existsSync(folder)) return void describe(name, body);
  const reason = `no reference data at ${folder}; set FORESAIL_REFERENCE_DATA`;
  it(name, (context) => {
    if (process.env.FORESAIL_REQUIRE_REFERENCE_DATA) throw new Error(reason);
    context.skip(reason);
  });
}
