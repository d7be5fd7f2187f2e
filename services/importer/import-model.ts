import { noProgress } from '../../shared/base/progress.ts';
import { type Catalog, checkName, startRun } from '../../shared/catalog/index.ts';
import { openBundle, sealBundle } from '../../shared/model/bundle/index.ts';
import type { Field, Scalar } from '../../shared/model/frame/types.ts';
import { type ConvertOptions, convertModel } from './convert.ts';
import { checkStatedInputs } from './plan/inputs.ts';
import { type Verification, verifyModel } from './verify/verify.ts';

export interface ImportOptions extends ConvertOptions {
  name: string;
  /** Request fields echoed beside each prediction. */
  keep?: string[];
  /** A file of inputs with the original's predictions, all of which must be matched. */
  verify?: string;
  /** By default, what the original's own arithmetic allows. */
  tolerance?: number;
}

export interface ImportResult {
  /** `name@3`. */
  model: string;
  manifest: string;
  run: string;
  source: string;
  algorithm: string;
  inputs: Field[];
  classes?: Scalar[];
  verified?: Verification;
  notes: string[];
  /** Those of the notes that are assumptions, which the bundle keeps. */
  warnings: string[];
}

/** Converts a foreign model and registers it as the next version of its name, or registers nothing. */
export async function importModel(catalog: Catalog, location: string, options: ImportOptions): Promise<ImportResult> {
  const { name, keep, verify, progress = noProgress } = options;
  checkName('model name', name);
  const { draft, notes, tolerance } = await convertModel(location, options);
  const bundle = sealBundle({ ...draft, keep });
  const { inputs } = bundle.manifest;
  checkStatedInputs(options.inputs ?? [], inputs);
  const { source, algorithm, warnings = [] } = draft.info;
  const { model: scorer } = openBundle(bundle);
  const checking = { ...options, tolerance: options.tolerance ?? tolerance };
  const verified = verify === undefined ? undefined : await verifyModel(scorer, verify, checking);

  progress('Registering');
  const run = await startRun(catalog, {
    kind: 'import',
    name,
    inputs: [{ path: location }, ...(verify === undefined ? [] : [{ path: verify }])],
    warnings: notes,
    details: { source, algorithm, verified },
  });
  const { model, manifest } = await catalog.publish(name, bundle, { run: run.id }).catch(async (error) => {
    await run.fail(error);
    throw error;
  });
  await run.succeed({ model, manifest });
  const classes = draft.output.task === 'classification' ? draft.output.classes : undefined;
  return { model, manifest, run: run.id, source, algorithm, inputs, classes, verified, notes, warnings };
}
