import type { Model } from '../../shared/model/pipeline/types.ts';
import type { WantedColumn } from '../../shared/table/index.ts';

/** A model's inputs as columns of a file, under the names and spellings that `predict` takes. */
export function inputColumns({ inputs, spellings }: Model): WantedColumn[] {
  return inputs.map((field) => ({ ...field, spelling: spellings.get(field.name), spaced: true }));
}
