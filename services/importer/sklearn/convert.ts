import type { Conversion } from '../conversion.ts';
import type { PyValue } from '../pickle/values.ts';
import { draftModel, type PythonSettings } from './draft.ts';
import { Estimator } from './estimator.ts';

/** Makes a draft of the model in a pickle, joblib or skops file. */
export function convertPython(place: string, saved: PyValue, settings: PythonSettings): Promise<Conversion> {
  return draftModel((plan, input) => plan.predict(new Estimator(place, saved), input), settings);
}
