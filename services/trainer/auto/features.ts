import { invalid } from '../../../shared/base/errors.ts';
import { nameKey } from '../../../shared/model/frame/names.ts';
import type { FieldType } from '../../../shared/model/frame/types.ts';
import { declaredColumns } from '../../../shared/table/settings.ts';
import { isLinear } from '../learners/index.ts';
import type { Pipeline, TaskName } from '../pipeline/types.ts';
import type { FeatureKind } from '../plan/terms.ts';
import { explainedOf } from './association.ts';
import { type Choice, isUsed, leftOut } from './choice.ts';
import { chooseForColumn } from './columns.ts';
import { isDoubtful } from './identifiers.ts';
import { listNames } from './names.ts';
import type { ColumnSummary } from './summary.ts';
import type { Survey } from './survey.ts';

/** Pairs grow with the square of the columns, so only the first few are subtracted from each other. */
const MAX_TIMES_COMPARED = 4;

export interface ChosenFeatures {
  lists: Partial<Record<FeatureKind, string[]>>;
  derive: Record<string, string>;
  /** Types to declare, by column. */
  types: Map<string, FieldType>;
  used: ColumnSummary[];
  /** Those among them that hold dates. */
  times: ColumnSummary[];
  decisions: string[];
}

/** Gathers features, and gives each derived one a name that nothing else has. */
class FeatureList {
  readonly lists: ChosenFeatures['lists'] = {};
  readonly derive: Record<string, string> = {};
  private readonly taken: Set<string>;

  constructor(names: readonly string[]) {
    this.taken = new Set(names.map((name) => name.toLowerCase()));
  }

  add(name: string, kind: FeatureKind): void {
    this.lists[kind] ??= [];
    this.lists[kind].push(name);
  }

  addDerived(wanted: string, sql: string, kind: FeatureKind): string {
    let name = wanted;
    for (let copy = 2; this.taken.has(name.toLowerCase()); copy++) name = `${wanted}_${copy}`;
    this.taken.add(name.toLowerCase());
    this.derive[name] = sql;
    this.add(name, kind);
    return name;
  }
}

function describeChoices(choices: [string, Choice][]): string[] {
  const plain = (kind: FeatureKind, title: string): string[] => {
    const names = choices.flatMap(([name, { kinds, reason }]) => (!reason && kinds.includes(kind) ? name : []));
    return names.length > 0 ? [`${title}: ${listNames(names)}`] : [];
  };
  const byReason = new Map<string, string[]>();
  for (const [name, { reason }] of choices) if (reason) byReason.set(reason, [...(byReason.get(reason) ?? []), name]);
  return [
    ...plain('numeric', 'Numbers'),
    ...plain('categorical', 'Categories'),
    ...[...byReason].map(([reason, names]) => `${listNames(names)}: ${reason}`),
  ];
}

/** The time between two dates, such as a trip's length, is seldom within reach of splits on each. */
function addIntervals(list: FeatureList, choices: [string, Choice][]): string[] {
  const times = choices.filter(([, { time }]) => time !== undefined).slice(0, MAX_TIMES_COMPARED);
  return times.flatMap(([from, start], at) =>
    times.slice(at + 1).map(([to, end]) => {
      const name = list.addDerived(
        `${from}_to_${to}`,
        `(epoch(${end.time}) - epoch(${start.time})) / 86400`,
        'numeric',
      );
      return `${name}: the days from ${from} to ${to}`;
    }),
  );
}

/** A counter that is the only column there is must be what the label depends on. */
function useDoubtful(columns: ColumnSummary[], choices: [string, Choice][], available: readonly string[]): void {
  for (const [at, column] of columns.entries()) {
    if (column.type === 'string' || column.distinct < 2 || !isDoubtful(column, available)) continue;
    choices[at][1] = { kinds: ['numeric'], reason: 'like a row index, but kept since there is nothing else' };
  }
}

function noFeatures(decisions: string[]): Error {
  const fix = "To use a column all the same, name it, as in --set 'features.numeric=[x]'";
  const why = decisions.length > 0 ? `${decisions.join('; ')}. ${fix}` : 'the data has only the label';
  return invalid('no_features', `No column is left to learn from: ${why}.`);
}

export function chooseFeatures(pipeline: Pipeline, survey: Survey, task: TaskName): ChosenFeatures {
  const { table, label, columns, reserved } = survey;
  const context = {
    columns: table.available,
    linear: isLinear(pipeline.model.type),
    explained: explainedOf(label, task),
  };
  const typed = declaredColumns(pipeline.data).flatMap(({ name, type }) => (type ? nameKey(name) : []));
  const canDeclare = ({ name }: ColumnSummary): boolean =>
    !pipeline.prepare && table.available.includes(name) && !typed.includes(nameKey(name));
  const choices = columns.map((column): [string, Choice] => [
    column.name,
    chooseForColumn(column, { ...context, spelling: table.spellings[column.name], canDeclare: canDeclare(column) }),
  ]);
  if (!choices.some(([, choice]) => isUsed(choice))) useDoubtful(columns, choices, table.available);
  const used = columns.filter((_, at) => isUsed(choices[at][1]));
  const refused = [...reserved].map(([name, why]): [string, Choice] => [name, leftOut(why)]);
  const decisions = describeChoices([...choices, ...refused]);
  if (used.length === 0) throw noFeatures(decisions);

  const list = new FeatureList([
    ...table.available,
    ...choices.map(([name]) => name),
    ...Object.keys(pipeline.derive ?? {}),
  ]);
  const types = new Map<string, FieldType>();
  for (const [name, choice] of choices) {
    for (const kind of choice.kinds) list.add(name, kind);
    for (const { suffix, sql, kind } of choice.derived ?? []) list.addDerived(`${name}_${suffix}`, sql, kind);
    if (choice.type && isUsed(choice)) types.set(name, choice.type);
  }
  decisions.push(...addIntervals(list, choices));
  const times = columns.filter((_, at) => choices[at][1].time !== undefined);
  return { lists: list.lists, derive: list.derive, types, used, times, decisions };
}
