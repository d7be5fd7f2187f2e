import { expect, it } from 'vitest';
import { workbench } from '../train.support.ts';

it.each([
  ['Très BON, merci!', 'très mauvais'],
  ['这个产品很好用', '这个产品太差了'],
])('learns from the words of free text such as %s', async (good, bad) => {
  const rows = Array.from({ length: 120 }, (_, at) => ({
    review: `"${at % 2 ? good : bad}${'!'.repeat(at)}"`,
    y: at % 2,
  }));
  const { choices, score } = await workbench(rows).fit({ label: 'y', model: { trees: 10, learningRate: 0.5 } });
  expect(choices.pipeline.features.text).toEqual(['review']);
  const { prediction, problems } = score([good, bad, null].map((review) => ({ review })));
  expect([problems, ...prediction.subarray(0, 2)]).toEqual([[], 1, 0]);
});
