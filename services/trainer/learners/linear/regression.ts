import { invalid } from '../../../../shared/base/errors.ts';
import { regressorStages } from '../outputs.ts';
import type { LinearRegression } from '../params.ts';
import type { FitContext, FittedModel, TrainingSet } from '../types.ts';
import { squaredLoss } from './losses.ts';
import { minimize, type Solution } from './minimize.ts';
import { momentsOf, widthOf } from './moments.ts';
import { gramOf, MAX_NORMAL_FEATURES, quadraticLoss, solveRidge } from './normal-equations.ts';
import { meanLoss } from './objective.ts';
import { coefficientsOf, linearImportances, linearMargins, penaltyOf, spaceOf } from './space.ts';

export function usesNormalEquations({ solver }: LinearRegression, width: number): boolean {
  return solver === 'normal' || (solver === 'auto' && width <= MAX_NORMAL_FEATURES);
}

/**
 * Solves for the label in units of its standard deviation, as Spark does. That is why the L2 part of the penalty ends
 * up divided by that deviation, and why the two solvers, which estimate it differently, disagree slightly.
 */
export async function fitLinear(
  params: LinearRegression,
  data: TrainingSet,
  context: FitContext,
): Promise<FittedModel> {
  const normal = usesNormalEquations(params, widthOf(data.features));
  const convention = normal ? 'population' : 'sample';
  const space = spaceOf(data, params.fitIntercept, convention);
  if (normal && space.positions.length > MAX_NORMAL_FEATURES) {
    throw invalid(
      'invalid_parameter',
      `The normal solver takes up to ${MAX_NORMAL_FEATURES} features and there are ${space.positions.length}. Set model.solver to l-bfgs.`,
    );
  }
  const { mean, deviation } = momentsOf([{ kind: 'scalar', width: 1, values: data.labels }], data, convention);
  const centre = params.fitIntercept ? mean[0] : 0;
  const unit = deviation[0] || Math.abs(mean[0]) || 1;
  const penalty = penaltyOf(space, 1, params.regParam / unit, params);
  const start = new Float64Array(space.stride);

  async function solve(): Promise<Solution> {
    if (!normal) {
      const objective = meanLoss(data, space, 1, squaredLoss(data, centre, unit), false);
      return minimize(objective, penalty, start, params, context.progress);
    }
    context.progress('Fitting');
    const gram = gramOf(data, space, { centre, unit });
    const exact = penalty.l1 ? undefined : solveRidge(gram, penalty.l2);
    if (!exact) return minimize(quadraticLoss(gram), penalty, start, params, context.progress);
    return { x: exact.x, facts: { solver: 'normal', converged: true, objective: exact.objective } };
  }

  const { x, facts } = await solve();
  const inLabelUnits = x.map((value) => value * unit);
  inLabelUnits[space.stride - 1] = centre;
  return {
    ...regressorStages(context, linearMargins(space, [coefficientsOf(space, inLabelUnits, 0)])),
    importances: linearImportances(data.features, space, x),
    facts: { ...facts, objective: facts.objective * unit * unit },
  };
}
