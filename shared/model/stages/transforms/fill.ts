import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { mapEach } from './map-blocks.ts';

/** Puts each position's entry of `values` in place of NaN, or of its entry of `missing`. */
export interface FillStage {
  type: 'fill';
  input: string;
  output: string;
  values: number[];
  missing?: number[];
}

export const fillStage: StageDefinition<FillStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { values, missing = values.map(() => Number.NaN) } = spec;
    const fits = values.length === input.size && missing.length === input.size;
    checkFit(fits, spec, `was not made for ${input.size} features`);
    const apply = (at: number, value: number): number =>
      value === missing[at] || (Number.isNaN(value) && Number.isNaN(missing[at])) ? values[at] : value;
    return mapEach(input, apply);
  },
};
