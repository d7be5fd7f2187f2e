import { join } from 'node:path';
import { type PublishOptions, StoreCatalog, type Version } from '../../shared/catalog/index.ts';
import { requireOutsideStore } from '../../shared/catalog/jobs/locations.ts';
import type { TrainJobResult, TrainSpec } from '../../shared/catalog/jobs/types.ts';
import { fetchUpload, isUpload } from '../../shared/catalog/jobs/uploads.ts';
import type { Bundle } from '../../shared/model/bundle/types.ts';
import type { Store } from '../../shared/store/index.ts';
import { resolveSource } from '../../shared/table/index.ts';
import { checkPipeline, train } from '../trainer/index.ts';
import { findIncumbent, promoteIfBetter } from './promotion.ts';
import type { Work } from './work.ts';

/** Registers one version for a job, even if a try of it was killed just after doing so. */
class JobCatalog extends StoreCatalog {
  constructor(
    store: Store,
    private readonly jobId: string,
  ) {
    super(store);
  }

  override publish(name: string, bundle: Bundle, options: PublishOptions = {}): Promise<Version> {
    return super.publish(name, bundle, { ...options, idempotencyKey: `job ${this.jobId} ${bundle.id}` });
  }
}

async function readablePath({ store, scratch, progress }: Work, path: string): Promise<string> {
  if (isUpload(path)) {
    progress('Fetching the uploaded data');
    return fetchUpload(store, path, join(scratch, 'upload'));
  }
  const { files } = await resolveSource(path);
  requireOutsideStore(
    store,
    files.map(({ location }) => location),
  );
  return path;
}

export async function trainJob(work: Work, spec: TrainSpec): Promise<TrainJobResult> {
  const { job, store, signal, progress } = work;
  const { promote, threads, memoryLimit, cache = true } = spec;
  const pipeline = checkPipeline(spec.pipeline);
  const catalog = new JobCatalog(store, job.id);
  const incumbent = promote && (await findIncumbent(catalog, job.id, pipeline.name, promote.alias));
  const data = { ...pipeline.data, path: await readablePath(work, pipeline.data.path) };
  // The run shows the pipeline as it was submitted, not the scratch folder that an upload was read from.
  const record = { target: job.runtime.split('/')[0], job: job.id, pipeline };
  // An upload lands in a new folder each time, so its prepared rows would never be found again.
  const prepared = cache && !isUpload(pipeline.data.path) ? store : undefined;
  const compareWith = incumbent && [incumbent.model];
  const outcome = await train(
    { ...pipeline, data },
    { catalog, store: prepared, progress, signal, threads, memoryLimit, compareWith, record },
  );
  const promotion = promote && (await promoteIfBetter(catalog, job.id, promote, outcome, incumbent));
  if (promotion) progress(promotion.reason);
  return { ...outcome.result, warnings: outcome.warnings, promotion };
}
