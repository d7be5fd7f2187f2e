// How each column bears on the label, measured in one way for numbers and categories so that they can be ranked.
import { sum } from '../../../shared/base/sum.ts';
import { type ColumnProfile, isTime, type LabelProfile, type Relation } from '../../../shared/report/data-profile.ts';
import { literal } from '../../../shared/table/index.ts';
import { isAmount } from './choose.ts';
import { number, type Sheet, tame } from './columns.ts';
import { type Group, groupsOf } from './groups.ts';
import { groupName } from './pairs.ts';

/** As many as a chart has colours. Beyond that, the rarest classes count as one. */
const MAX_CLASSES = 8;
const MAX_GROUPS_SHOWN = 12;

/** The label as numbers to average: one amount less its mean, or 0 or 1 for each class. */
interface Encoding extends Pick<LabelProfile, 'classes'> {
  values: string[];
  offset: number;
}

async function encode(sheet: Sheet, label: ColumnProfile): Promise<Encoding> {
  const column = sheet.column(label.name);
  if (isAmount(label) && !isTime(label.type)) {
    const offset = label.summary?.median ?? 0;
    return { values: [tame(`(${column} - ${number(offset)})`)], offset };
  }
  const limit = label.distinct === MAX_CLASSES ? MAX_CLASSES : MAX_CLASSES - 1;
  const found = await sheet.session.all<{ key: string | number }>(
    `FROM (SELECT ${column} AS key FROM ${sheet.from} WHERE key IS NOT NULL GROUP BY key ORDER BY count(*) DESC, key LIMIT ${limit}) ORDER BY key`,
  );
  const keys = found.map(({ key }) => (typeof key === 'number' ? number(key) : literal(key)));
  const others = (label.distinct ?? 0) > keys.length;
  const tests = [...keys.map((key) => `${column} = ${key}`), ...(others ? [`${column} NOT IN (${keys})`] : [])];
  return {
    values: tests.map((test) => `(${test})::DOUBLE`),
    offset: 0,
    classes: [...found.map(({ key }) => groupName(key, label)), ...(others ? ['(other)'] : [])],
  };
}

function merged(group: string, groups: readonly Group[]): Group {
  const sums = groups[0].sums.map((_, at) => sum(groups.map((own) => own.sums[at])));
  return { group, count: sum(groups.map(({ count }) => count)), sums };
}

/** The share of the label's variance that lies between the groups, less what as many random groups would show. */
function strengthOf(groups: readonly Group[], squares: number): number {
  const explained = ({ count, sums }: Group): number => sum(sums.map((total) => total ** 2)) / count;
  const all = merged('', groups);
  const [total, within] = [squares - explained(all), squares - sum(groups.map(explained))];
  if (!(total > 0) || groups.length >= all.count) return 0;
  return Math.max(0, Math.min(1, 1 - within / (all.count - groups.length) / (total / (all.count - 1))));
}

/** Keeps the groups' order, and gathers the smallest into one. */
function largest(groups: readonly Group[]): readonly Group[] {
  if (groups.length <= MAX_GROUPS_SHOWN + 1) return groups;
  const ranked = groups.filter(({ pooled }) => !pooled).sort((a, b) => b.count - a.count);
  const kept = new Set(ranked.slice(0, MAX_GROUPS_SHOWN));
  const rest = groups.filter((group) => !kept.has(group));
  return [...groups.filter((group) => kept.has(group)), merged('(other)', rest)];
}

export async function profileLabel(
  sheet: Sheet,
  columns: ColumnProfile[],
  label: ColumnProfile,
): Promise<LabelProfile | undefined> {
  if ((label.distinct ?? 0) < 2) return undefined;
  const { values, offset, classes } = await encode(sheet, label);
  const [{ squares, ...all }] = await sheet.session.all<{ count: number; sums: number[]; squares: number }>(
    `SELECT count(${values[0]}) AS count, [${values.map((value) => `sum(${value})`)}] AS sums,
       ${values.map((value) => `sum((${value}) ^ 2)`).join(' + ')} AS squares FROM ${sheet.from}`,
  );
  if (all.count === 0) return undefined;
  const meansOf = ({ count, sums }: Pick<Group, 'count' | 'sums'>): number[] =>
    sums.map((total) => offset + total / count);
  const relations: Relation[] = [];
  for (const column of columns.filter((other) => other !== label && other.distinct !== undefined)) {
    const groups = await groupsOf(sheet, column, values);
    relations.push({
      column: column.name,
      strength: strengthOf(groups, squares),
      groups: largest(groups).map((own) => ({ group: own.group, count: own.count, values: meansOf(own) })),
    });
    sheet.session.progress('Relating columns to the label', relations.length, columns.length - 1);
  }
  const overall = meansOf(all);
  const positive = classes?.length === 2 ? classes[overall[0] < overall[1] ? 0 : 1] : undefined;
  return { name: label.name, classes, positive, overall, relations: relations.sort((a, b) => b.strength - a.strength) };
}
