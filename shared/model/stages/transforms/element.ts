import type { StageDefinition } from '../../execution/stage.ts';
import { forEachEntry } from '../../execution/vector.ts';
import { checkFit } from '../misfit.ts';

/**
 * Conversions that boosting libraries apply to a feature before they test it. `truncate` and `floor-float32` make a
 * category of it; `zero-as-missing` gives NaN for anything LightGBM takes to be zero.
 */
export type ElementRule = 'truncate' | 'floor-float32' | 'zero-as-missing';

/** One element of a vector as a number, converted by `rule` if there is one. */
export interface ElementStage {
  type: 'element';
  input: string;
  output: string;
  position: number;
  rule?: ElementRule;
}

/** LightGBM's kZeroThreshold: anything no larger in size is zero. */
export const LIGHTGBM_ZERO = Math.fround(1e-35);

const RULES: Record<ElementRule, (value: number) => number> = {
  truncate: (value) => Math.trunc(value) + 0,
  'floor-float32': (value) => Math.floor(Math.fround(value)) + 0,
  'zero-as-missing': (value) => (Math.abs(value) <= LIGHTGBM_ZERO ? Number.NaN : value),
};

export const elementStage: StageDefinition<ElementStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const { blocks, size } = scope.vector(spec.input);
    checkFit(Number.isInteger(spec.position) && spec.position >= 0 && spec.position < size, spec, 'reaches outside it');
    checkFit(!spec.rule || Object.hasOwn(RULES, spec.rule), spec, 'has an unknown rule');
    const rule = spec.rule && RULES[spec.rule];
    let index = 0;
    let offset = spec.position;
    while (offset >= blocks[index].width) offset -= blocks[index++].width;
    const block = blocks[index];
    const source = [block];
    const output = scope.newNumber();
    let value = 0;
    function find(at: number, stored: number): void {
      if (at === offset) value = stored;
    }
    return {
      output,
      run(rows) {
        for (let row = 0; row < rows; row++) {
          if (block.kind === 'scalar' || block.kind === 'dense') value = block.values[row * block.width + offset];
          else {
            value = 0;
            forEachEntry(source, row, find);
          }
          output.values[row] = rule ? rule(value) : value;
        }
      },
    };
  },
};
