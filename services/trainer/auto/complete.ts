import { numberValue } from '../../../shared/model/frame/convert.ts';
import { isNumberType, type Scalar } from '../../../shared/model/frame/types.ts';
import { taskOfMetric } from '../../../shared/model/metrics/index.ts';
import { percent } from '../../../shared/report/format.ts';
import type { Session, Source, Table } from '../../../shared/table/index.ts';
import { checkPipeline } from '../pipeline/check.ts';
import { namesFeatures, type Pipeline, taskOf } from '../pipeline/types.ts';
import type { Choices } from '../run.ts';
import { chooseFeatures } from './features.ts';
import { chooseKey } from './key.ts';
import { findLeaks } from './leaks.ts';
import { looksLikeNumber } from './number-text.ts';
import { readingFor, readsAlike, withTypes } from './reading.ts';
import { type ColumnSummary, textsOf } from './summary.ts';
import { type Survey, surveyData } from './survey.ts';
import { guessTask, type TaskGuess } from './task.ts';

export interface Completed extends Choices {
  warnings: string[];
  /** The open table, if it is what `pipeline` would read. */
  table?: Table;
}

export function isComplete(pipeline: Pipeline): boolean {
  return namesFeatures(pipeline.features) && taskOf(pipeline) !== undefined;
}

function chooseTask(pipeline: Pipeline, { label, table }: Survey): TaskGuess | undefined {
  const { positive, classWeights, costs, split, tune } = pipeline;
  if (taskOf(pipeline) !== undefined) return undefined;
  if ((positive ?? classWeights ?? costs) !== undefined || split?.stratify) {
    return { task: 'classification', reason: 'has settings for classes' };
  }
  if (tune?.metric) return { task: taskOfMetric(tune.metric), reason: `is tuned for ${tune.metric}` };
  const unit = table.spellings[label.name]?.unit;
  return unit === undefined ? guessTask(label) : { task: 'regression', reason: `is an amount (${unit})` };
}

/** The rarer of two classes; of two equally common ones, the later in sort order. */
function rarerClass({ type, counts }: ColumnSummary): { value: Scalar; share: number } | undefined {
  if (counts.size !== 2) return undefined;
  const [[cell, count], [, other]] = [...counts].sort(([a, first], [b, second]) => first - second || (a < b ? 1 : -1));
  return { value: isNumberType(type) ? numberValue(type, cell as number) : cell, share: count / (count + other) };
}

/**
 * Among numbered classes, the reader takes one such as "5+" for stray text, and its rows would be lost. Gives the pipeline
 * and the survey with the label as text if there is such a class. Words such as "unknown" stay missing labels.
 */
async function withTextClasses(
  session: Session,
  given: Pipeline,
  source: Source,
  first: Survey,
): Promise<[Pipeline, Survey]> {
  const { name } = first.label;
  const task = taskOf(given) ?? chooseTask(given, first)?.task;
  if (
    task !== 'classification' ||
    given.prepare ||
    namesFeatures(given.features) ||
    !first.table.spellings[name]?.strayText
  )
    return [given, first];
  const asText = { ...given, data: withTypes(given.data, new Map([[name, 'string']])) };
  const survey = await surveyData(session, asText, source);
  const isClass = (text: string): boolean =>
    /\d/.test(text) && !looksLikeNumber(text) && (survey.label.counts.get(text) ?? 0) > 1;
  if (survey.label.type === 'string' && textsOf(survey.label).some(isClass)) return [asText, survey];
  // The second survey has replaced the first one's table.
  return [given, await surveyData(session, given, source)];
}

/** Fills in what a pipeline leaves open: the task, and the features with all that goes with them. */
export async function completePipeline(session: Session, open: Pipeline, source: Source): Promise<Completed> {
  const [given, survey] = await withTextClasses(session, open, source, await surveyData(session, open, source));
  const { label } = survey;
  const guess = chooseTask(given, survey);
  const pipeline: Pipeline = { ...given, label: survey.labelSetting, ...(guess && { task: guess.task }) };
  const task = taskOf(pipeline) ?? 'regression';
  const decisions: string[] = [];
  if (guess) {
    const other = task === 'regression' ? 'classification' : 'regression';
    const open = guess.reason.includes('whole numbers') ? ` (--task ${other} changes this)` : '';
    decisions.push(`Task: ${task}, since the label ${label.name} ${guess.reason}${open}`);
  }
  if (namesFeatures(given.features)) return { pipeline: checkPipeline(pipeline), decisions, warnings: [] };

  if (task === 'classification') {
    const rarer = given.positive === undefined ? rarerClass(label) : undefined;
    if (rarer) {
      pipeline.positive = rarer.value;
      decisions.push(`Positive class: ${rarer.value}, in ${percent(rarer.share)} of rows (--positive changes this)`);
    }
    const { by, time, testData, test } = given.split ?? {};
    if ((by ?? time ?? testData) === undefined && test !== 0) pipeline.split = { stratify: true, ...given.split };
  }
  const chosen = chooseFeatures(pipeline, survey, task);
  const key = given.keep ? undefined : chooseKey(survey, chosen.used);
  if (key !== undefined)
    chosen.decisions.push(`Kept beside each prediction, if callers send it: ${key} (--set 'keep=[]' changes this)`);
  const { exclude: _, ...featureSettings } = given.features;
  const derive = { ...given.derive, ...chosen.derive };
  // A smooth series follows its own dates closely, and that is no leak.
  const suspects = chosen.used.filter((column) => task === 'classification' || !chosen.times.includes(column));
  return {
    pipeline: checkPipeline({
      ...pipeline,
      data: readingFor(pipeline, survey, chosen),
      ...(Object.keys(derive).length > 0 && { derive }),
      ...(key !== undefined && { keep: [key] }),
      features: { ...chosen.lists, ...featureSettings },
    }),
    decisions: [...decisions, ...chosen.decisions],
    warnings: await findLeaks(label, task, suspects),
    table: readsAlike(pipeline, survey, chosen) ? survey.table : undefined,
  };
}
