// Writes the chart's generated files, and then manifests/ from the chart.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { packagePath } from '../../shared/base/paths.ts';
import { chartFiles, manifestFiles } from './generated.ts';

for (const files of [chartFiles, manifestFiles]) {
  for (const [path, text] of Object.entries(files())) {
    mkdirSync(dirname(packagePath(path)), { recursive: true });
    writeFileSync(packagePath(path), text);
  }
}
