import type { Field, FieldType } from '../../../shared/model/frame/types.ts';
import { checkQuery, identifier, type Session } from '../../../shared/table/index.ts';
import type { Pipeline } from '../pipeline/types.ts';
import type { Plan } from '../plan/plan.ts';
import { wordsOf } from './prepared.ts';
import { valuesOf } from './query.ts';

/** Not fractions, whose last digits can depend on the order in which a sum was taken. */
const EXACT_TYPES: readonly FieldType[] = ['string', 'integer', 'boolean', 'date', 'timestamp'];

/**
 * Random draws must not depend on the features, or two runs could not be compared on the same rows. Rows that keep the
 * files' order draw by position, and this gives undefined. Otherwise it gives SQL for a number that stands for the
 * columns that `prepare` names, such as the keys of a GROUP BY.
 */
export async function identityOf(
  session: Session,
  { prepare = 'FROM data', where = 'true' }: Pipeline,
  plan: Plan,
  fields: readonly Field[],
): Promise<string | undefined> {
  const values = [...valuesOf(plan).values()];
  const rowWise = `SELECT ${values.map(({ sql }) => sql).join(', ')} FROM data WHERE (${where}\n)`;
  const queries = [
    await checkQuery(session, prepare, 'prepare'),
    await checkQuery(session, rowWise, values.map(({ setting }) => setting).join(' or ')),
  ];
  if (!queries.some((query) => query.reorders)) return undefined;
  const keys = [...new Set(wordsOf(prepare))].flatMap((word) =>
    fields.filter(({ name, type }) => name.toLowerCase() === word && EXACT_TYPES.includes(type)),
  );
  return `CAST(hash(${['0', ...keys.map(({ name }) => identifier(name))].join(', ')}) >> 11 AS DOUBLE)`;
}
