import type { ConversionSettings, Remarks } from '../conversion.ts';
import { type SampledModel, sampledMarker } from './xgboost-sample.ts';

interface SavedModel extends SampledModel {
  /** The number that stood for a missing value, and whether the data was a sparse matrix, where those are known. */
  missing?: number;
  sparse?: boolean;
}

/** The number that is read as a missing value, or NaN. XGBoost keeps it with the data, and not with the model. */
export function settleMissing(saved: SavedModel, settings: ConversionSettings, { notes, warnings }: Remarks): number {
  const { missing, sparse } = saved;
  if (settings.missing !== undefined) return settings.missing;
  if (missing !== undefined && (sparse !== undefined || !Number.isNaN(missing))) return missing;
  const sampled = settings.sample && sampledMarker(saved, settings.sample);
  if (sampled !== undefined) {
    const what = Number.isNaN(sampled) ? 'no number' : sampled;
    notes.push(`By how the sample falls through the trees, ${what} stood for a missing value in training.`);
    return sampled;
  }
  const causes = [
    ...(missing === undefined ? ['--missing -999 (say) if training set missing=-999'] : []),
    ...(sparse === undefined ? ['--missing 0 if it was trained on a sparse matrix'] : []),
  ];
  const bySample = settings.sample ? '. The sample does not tell' : ', or with --sample FILE to find out';
  warnings.push(
    `XGBoost does not save which values it took as missing, so no number is taken as missing here. Import it with --missing NaN if that is right, with ${causes.join(', with ')}${bySample}.`,
  );
  return Number.NaN;
}
