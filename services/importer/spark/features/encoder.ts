import type { NullIndexStage } from '../../../../shared/model/stages/imported/null-index.ts';
import type { EncoderStage } from '../../../../shared/model/stages/specs.ts';
import type { Builder } from '../../plan/builder.ts';
import { type Extent, vectorColumn } from '../../plan/column.ts';
import { Unsupported } from '../../problems.ts';
import { perColumn } from '../column-steps.ts';

function addEncoder(builder: Builder, stage: EncoderStage, size: number | Extent[] = stage.width): void {
  const { input, output } = stage;
  const { neverNull, labels } = builder.number(input);
  const nullIndex: NullIndexStage | undefined = neverNull
    ? undefined
    : { type: 'null-index', input, output: `${output}:index`, missing: 'error' };
  if (nullIndex) {
    builder.add(nullIndex);
    stage.input = nullIndex.output;
  }
  builder.add(stage, vectorColumn(output, size, { storage: 'sparse', nullIndex, names: () => labels ?? [] }));
}

export const oneHotEncoderModel = perColumn('encoder', async (saved, builder, { input, output, index }) => {
  const data = await saved.data();
  const categories = data.numbers('categorySizes')[index];
  if (!(Number.isInteger(categories) && categories > 0)) throw data.damaged(`it has no size for "${input}"`);
  const invalid = saved.params.choice('handleInvalid', ['error', 'keep'], 'error');
  const width = categories + (invalid === 'keep' ? 1 : 0) - (saved.params.boolean('dropLast', true) ? 1 : 0);
  addEncoder(builder, { type: 'encoder', input, output, categories, width, invalid });
});

/** The encoder that Spark had through 2.4. It saves no size, and any index past its width gives zeros. */
export const statelessOneHotEncoder = perColumn('encoder', (saved, builder, { input, output }) => {
  if (saved.since(3)) throw new Unsupported('it has not been fitted');
  const { categories } = builder.number(input);
  const stage: EncoderStage = {
    type: 'encoder',
    input,
    output,
    categories: categories ?? 2 ** 31,
    width: 0,
    invalid: 'error',
  };
  if (categories !== undefined) {
    stage.width = categories - (saved.params.boolean('dropLast', true) ? 1 : 0);
    return addEncoder(builder, stage);
  }
  // Spark took the width from its training data, so only the size of a later stage can tell it.
  const settle = (width: number): void => {
    stage.width = width;
  };
  addEncoder(builder, stage, [{ open: { column: output, mayBeNumber: () => false, settle } }]);
});
