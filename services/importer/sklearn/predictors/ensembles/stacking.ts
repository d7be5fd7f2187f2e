import { Unsupported } from '../../../problems.ts';
import { type Data, join, type Outputs, pick } from '../../data.ts';
import type { Plan, Predictor } from '../../plan.ts';
import { lookUp, severalTargets } from '../scores.ts';
import { anyFloat32, namedMembers, needed } from './members.ts';

/** What one member hands to the final estimator. Of two probabilities, it is given only the second. */
function responseOf(member: Outputs, method: string, plan: Plan): Data {
  if (method === 'decision_function') return plan.dataOf(needed(member, 'decision'));
  if (method === 'predict_proba') {
    const probabilities = plan.dataOf(needed(member, 'probability'));
    return probabilities.features.length === 2 ? pick(probabilities, [1]) : probabilities;
  }
  const { prediction, classes } = member;
  if (classes?.some((label) => typeof label === 'string')) throw new Unsupported('it stacks labels that are text');
  return plan.dataOf(classes ? lookUp(plan, prediction, classes.map(Number)) : prediction);
}

export const stacking: Predictor = (model, data, plan) => {
  if (Array.isArray(model.get('_label_encoder'))) throw severalTargets();
  const members = namedMembers(model).map((member) => plan.predict(member, data));
  const methods = model.strings('stack_method_');
  if (methods.length !== members.length) throw model.damaged('some member has no method');
  const parts = members.map((member, at) => responseOf(member, methods[at], plan));
  if (model.boolean('passthrough', false)) parts.push(data);
  const final = plan.predict(model.member('final_estimator_'), join(parts));
  return {
    ...final,
    algorithm: model.type.name,
    classes: model.type.name === 'StackingClassifier' ? model.labels() : undefined,
    float32: anyFloat32([...members, final]),
  };
};
