import type { StageDefinition } from '../../execution/stage.ts';
import { checkFit } from '../misfit.ts';
import { mapEach } from './map-blocks.ts';

/**
 * (x − subtract) ÷ divide × multiply + add for each position, in exactly that order, since a tree that follows may
 * hold a threshold one rounding away. An absent list changes nothing.
 */
export interface RescaleStage {
  type: 'rescale';
  input: string;
  output: string;
  subtract?: number[];
  divide?: number[];
  multiply?: number[];
  add?: number[];
}

export const rescaleStage: StageDefinition<RescaleStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { subtract, divide, multiply, add } = spec;
    const fits = [subtract, divide, multiply, add].every((list) => !list || list.length === input.size);
    checkFit(fits, spec, `was not made for ${input.size} features`);
    const apply = (at: number, value: number): number =>
      ((value - (subtract?.[at] ?? 0)) / (divide?.[at] ?? 1)) * (multiply?.[at] ?? 1) + (add?.[at] ?? 0);
    return mapEach(input, apply);
  },
};
