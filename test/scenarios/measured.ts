import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../../shared/base/paths.ts';
import { StoreCatalog } from '../../shared/catalog/index.ts';
import { openStore } from '../../shared/store/index.ts';
import { runJson } from '../support/cli.ts';
import { temporaryFolder } from '../support/temporary.ts';

/** Trains an example into a new store, and gives its result, record and report with what the process used. */
export async function trainExample(file: string, ...flags: string[]) {
  const folder = temporaryFolder();
  const [probe, usageFile] = [join(folder, 'probe.mjs'), join(folder, 'usage.json')];
  writeFileSync(
    probe,
    `import { writeFileSync } from 'node:fs';
     process.on('exit', () => writeFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.resourceUsage())));`,
  );
  const env = { FORESAIL_STORE: join(folder, 'store') };
  const result = await runJson(['train', packagePath(`examples/${file}`), ...flags], {
    env: { ...env, NODE_OPTIONS: `--import=${pathToFileURL(probe)}` },
  });
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(readFileSync(usageFile, 'utf8'));
  const usage = { cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakBytes: maxRSS * 1024 };
  const catalog = new StoreCatalog(openStore(env.FORESAIL_STORE));
  const [record, report] = [await catalog.getRun(result.run), await catalog.getReport(result.run)];
  console.log(file, JSON.stringify({ ...result.rows, ...result.metrics.test, ...usage, timings: record.timings }));
  return { ...result, ...usage, record, report, env };
}
