import { type ForesailError, invalid, quoteValue } from '../../../shared/base/errors.ts';
import type { Scalar } from '../../../shared/model/frame/types.ts';
import { needsTwoClasses, smallerIsBetter, taskOfMetric } from '../../../shared/model/metrics/index.ts';
import { type Gate, holds, parseRequirement, type Requirement } from '../../../shared/model/metrics/requirement.ts';
import type { RunReport } from '../../../shared/model/metrics/run-report.ts';
import { findClass, type Task } from '../data/labels.ts';
import { sixDigits } from './alias.ts';

/** Refuses, before the fit, a requirement that no model of this task could be measured against. */
export function checkRequirements(texts: readonly string[], task: Task, testRows: number): void {
  for (const { text, metric, class: name } of texts.map(parseRequirement)) {
    const refuse = (cause: string): Error =>
      invalid('invalid_requirement', `The requirement ${quoteValue(text)} ${cause}.`);
    if (testRows === 0) throw refuse('is measured on test rows, and none are held out');
    if (taskOfMetric(metric) !== task.task) throw refuse(`does not measure a ${task.task} model`);
    if (task.task === 'regression') continue;
    if (name !== undefined) findClass(task.classes, name, text);
    else if (needsTwoClasses(metric) && task.classes.length !== 2)
      throw refuse(
        `needs two classes, and the label has ${task.classes.length}. Name one, as in "recall(CLASS) >= 0.8"`,
      );
  }
}

function testValue({ metric, class: name, text }: Requirement, report: RunReport): number | undefined {
  if (name === undefined) return report.metrics.test?.[metric];
  const classes: Scalar[] = report.classes ?? [];
  const own = report.perClass?.[findClass(classes, name, text)];
  return own?.support ? own[metric] : undefined;
}

function bestBaseline({ metric }: Requirement, { baselines }: RunReport): { name: string; value: number } | undefined {
  const direction = smallerIsBetter(metric) ? 1 : -1;
  return baselines
    .flatMap(({ name, metrics }) => (metrics[metric] === undefined ? [] : { name, value: metrics[metric] }))
    .sort((a, b) => direction * (a.value - b.value))[0];
}

/** Holds a finished model to a requirement. One that cannot be measured has failed. */
export function measureGate(text: string, report: RunReport): Gate {
  const requirement = parseRequirement(text);
  const { metric, class: name } = requirement;
  const subject = name === undefined ? metric : `${metric}(${name})`;
  const value = report.evaluatedOn === 'test' ? testValue(requirement, report) : undefined;
  const baseline = requirement.bound === 'baseline' ? bestBaseline(requirement, report) : undefined;
  const bound = requirement.bound === 'baseline' ? baseline?.value : requirement.bound;
  if (value === undefined || bound === undefined)
    return { require: requirement.text, passed: false, reason: `${subject} is not defined on the test rows.` };
  const beside = baseline ? `, and ${sixDigits(bound)} for the baseline "${baseline.name}"` : '';
  const reason = `Test ${subject} is ${sixDigits(value)}${beside}.`;
  return { require: requirement.text, passed: holds(requirement, value, bound), value, reason };
}

export function describeFailures(gates: readonly Gate[]): string | undefined {
  const failed = gates.filter(({ passed }) => !passed);
  return failed.map(({ require, reason }) => `It failed "${require}". ${reason}`).join(' ') || undefined;
}

/** The error that a run ends with if its model failed a gate. */
export function gateFailure(result: { model: string; gates?: Gate[] }): ForesailError | undefined {
  const failures = describeFailures(result.gates ?? []);
  if (failures === undefined) return undefined;
  return invalid('gate_failed', `${result.model} is registered as rejected, and no alias was moved. ${failures}`);
}
