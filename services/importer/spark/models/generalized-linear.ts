import type { ResponseStage } from '../../../../shared/model/stages/predictors/response.ts';
import type { Fields } from '../../fields.ts';
import { numberColumn } from '../../plan/column.ts';
import { addPlainMargin } from './linear.ts';
import { model } from './model-step.ts';

type Response = Omit<ResponseStage, 'type' | 'input' | 'output'>;

/** How near Spark lets a mean come to the edge of its family's range. */
const EDGE = 1e-16;

const LINKS = {
  identity: { function: 'power', exponent: 1 },
  log: { function: 'exp' },
  inverse: { function: 'power', exponent: -1 },
  sqrt: { function: 'power', exponent: 2 },
  logit: { function: 'sigmoid' },
  probit: { function: 'normal' },
  cloglog: { function: 'cloglog' },
} satisfies Record<string, Response>;

const DEFAULT_LINKS = { gaussian: 'identity', binomial: 'logit', poisson: 'log', gamma: 'inverse' } as const;

function responseOf(params: Fields): Response {
  const family = params.choice('family', ['gaussian', 'binomial', 'poisson', 'gamma', 'tweedie'], 'gaussian');
  const variancePower = params.finite('variancePower', 0);
  let link: Response;
  if (family === 'tweedie') {
    const power = params.finite('linkPower', 1 - variancePower);
    link = power === 0 ? LINKS.log : { function: 'power', exponent: 1 / power };
  } else link = LINKS[params.choice('link', Object.keys(LINKS) as (keyof typeof LINKS)[], DEFAULT_LINKS[family])];
  if (family === 'binomial') return { ...link, least: EDGE, most: 1 - EDGE };
  const signed = family === 'gaussian' || (family === 'tweedie' && variancePower === 0);
  return { ...link, least: signed ? -Number.MAX_VALUE : EDGE, most: Number.MAX_VALUE };
}

export const generalizedLinearRegression = model(false, async (writer) => {
  const { builder, margin, prediction } = writer;
  const { params } = writer.saved;
  await addPlainMargin(writer);
  const offset = params.string('offsetCol', '');
  if (offset) {
    builder.number(offset);
    builder.add({ type: 'assembler', inputs: [margin, offset], output: margin, invalid: 'error' });
    builder.add({
      type: 'linear',
      input: margin,
      output: margin,
      features: 2,
      weights: [{ indices: [0, 1], values: [1, 1], intercept: 0 }],
    });
  }
  const linkPrediction = params.string('linkPredictionCol', '');
  if (linkPrediction)
    builder.add({ type: 'element', input: margin, output: linkPrediction, position: 0 }, numberColumn(linkPrediction));
  builder.add({ type: 'response', input: margin, output: `${prediction}:mean`, ...responseOf(params) });
  writer.finishRegressor(`${prediction}:mean`);
});
