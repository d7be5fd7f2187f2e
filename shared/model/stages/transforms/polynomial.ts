import { CHUNK_ROWS, type StageDefinition } from '../../execution/stage.ts';
import { vectorOf } from '../../execution/vector.ts';
import { denseView } from '../dense.ts';
import { checkFit } from '../misfit.ts';
import { MAX_FILLED_WIDTH } from './map-blocks.ts';

/** A 1, then every product of up to `degree` elements of a vector: by degree, and within one in dictionary order. */
export interface PolynomialStage {
  type: 'polynomial';
  input: string;
  output: string;
  degree: number;
  /** No element is multiplied by itself. */
  distinct: boolean;
}

/** An element times an earlier term, which is scikit-learn's order of multiplying and so its rounding. */
interface Term {
  element: number;
  rest: number;
  degree: number;
}

/** The terms in order, the constant first; undefined if they are too many to hold. */
export function polynomialTerms(size: number, degree: number, distinct: boolean): Term[] | undefined {
  const terms: Term[] = [{ element: size, rest: 0, degree: 0 }];
  for (let start = 0, level = 1; level <= degree && start < terms.length; level++) {
    const end = terms.length;
    for (let element = 0; element < size; element++) {
      while (start < end && terms[start].element < element + Number(distinct)) start++;
      for (let rest = start; rest < end; rest++) terms.push({ element, rest, degree: level });
      if (terms.length > MAX_FILLED_WIDTH) return undefined;
    }
    start = end;
  }
  return terms;
}

export const polynomialStage: StageDefinition<PolynomialStage> = {
  reads: (spec) => [spec.input],
  compile(spec, scope) {
    const input = scope.vector(spec.input);
    const { size } = input;
    const terms = polynomialTerms(size, spec.degree, spec.distinct) ?? [];
    const width = terms.length;
    checkFit(width > 0, spec, `would make more than ${MAX_FILLED_WIDTH} features`);
    const elements = Int32Array.from(terms, ({ element }) => element);
    const rests = Int32Array.from(terms, ({ rest }) => rest);
    const { values: x, refresh } = denseView(input);
    const values = new Float64Array(CHUNK_ROWS * width);
    return {
      output: vectorOf([{ kind: 'dense', width, values }]),
      run(rows) {
        refresh(rows);
        for (let row = 0; row < rows; row++) {
          const start = row * width;
          values[start] = 1;
          for (let at = 1; at < width; at++)
            values[start + at] = values[start + rests[at]] * x[row * size + elements[at]];
        }
      },
    };
  },
};
