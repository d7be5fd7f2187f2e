import type { Attributes } from '../../pickle/attributes.ts';
import { type Table, tableOf } from '../../pickle/pandas.ts';
import type { PyValue } from '../../pickle/values.ts';
import { Unsupported } from '../../problems.ts';
import type { Feature } from '../data.ts';
import { type Estimator, namesIn } from '../estimator.ts';
import type { Plan, Transformer } from '../plan.ts';
import { categoriesIn, encode } from './categories.ts';

/** The codes that the package's OrdinalEncoder gives to an unknown value, and to a missing one that it never saw. */
const UNKNOWN = -1;
const MISSING = -2;

/** Each column's table. They are kept in a dict, or in a list of dicts that name the column. */
function tablesOf(encoder: Estimator): Map<PyValue, Table> {
  const read = (owner: Attributes, key: string): Table =>
    owner.read(key, 'a table', (value) =>
      value instanceof Map ? { index: [...value.keys()], columns: [{ values: [...value.values()] }] } : tableOf(value),
    );
  if (Array.isArray(encoder.get('mapping')))
    return new Map(encoder.objects('mapping').map((entry) => [entry.get('col'), read(entry, 'mapping')]));
  const tables = encoder.object('mapping');
  return new Map([...tables.entries.keys()].map((column) => [column, read(tables, column as string)]));
}

/** A feature's codes, or the columns of `table` for them. */
function encodeColumn(
  encoder: Estimator,
  feature: Feature,
  codes: Table,
  table: Table | undefined,
  plan: Plan,
): Feature[] {
  const categories = [...categoriesIn(encoder, codes.index)];
  const numbers = codes.columns[0].values.map(Number);
  if (!categories.some((category) => category === null || Number.isNaN(category))) {
    categories.push(Number.NaN);
    numbers.push(table ? MISSING : UNKNOWN);
  }
  const rows = new Map(table?.index.map((code, row) => [code, row]));
  return (table?.columns ?? [undefined]).map((column) => {
    const result = (code: number): number => (column ? Number(column.values[rows.get(code) ?? -1]) : code);
    const unknown = encoder.get('handle_unknown') === 'error' ? undefined : result(UNKNOWN);
    return {
      column: encode(plan, feature, { categories, values: numbers.map(result), unknown }),
      name: typeof column?.name === 'string' ? column.name : feature.name,
      origin: feature.origin,
    };
  });
}

/** These encoders number a column's categories, and all but the ordinal one then look the number up in a table. */
const categoryEncoder: Transformer = (encoder, given, plan) => {
  if (!/^(value|error)$/.test(encoder.string('handle_unknown')) || encoder.string('handle_missing') !== 'value')
    throw new Unsupported('its handle_unknown or handle_missing is not "value"');
  if (encoder.boolean('drop_invariant') || encoder.has('hierarchy'))
    throw new Unsupported('it uses drop_invariant or a hierarchy');
  const ordinal = encoder.type.name === 'OrdinalEncoder' ? encoder : encoder.member('ordinal_encoder');
  const codes = tablesOf(ordinal);
  const tables = ordinal === encoder ? undefined : tablesOf(encoder);
  // Before 2.6 only the names of the result were kept, which for the ordinal encoder are those that it was given.
  const names = encoder.featureNames ?? namesIn(ordinal.get('feature_names'));
  const { features } = plan.fitted(given, { names, size: encoder.featureCount ?? encoder.integer('_dim', 1) });
  const keys: PyValue[] = names ?? features.map((_, at) => at);
  if ([...codes.keys()].some((key) => !keys.includes(key) || (tables && !tables.has(key))))
    throw new Unsupported('it encodes a column whose place it does not record');
  return {
    features: features.flatMap((feature, at) => {
      const own = codes.get(keys[at]);
      return own ? encodeColumn(encoder, feature, own, tables?.get(keys[at]), plan) : feature;
    }),
  };
};

/** The classes of the package category_encoders. */
export const CATEGORY_ENCODERS = Object.fromEntries(
  ['BaseN', 'Binary', 'JamesStein', 'MEstimate', 'OneHot', 'Ordinal', 'Target', 'WOE'].map(
    (stem): [string, Transformer] => [
      `category_encoders.${stem}Encoder`,
      // Before 2.5, BinaryEncoder held the BaseNEncoder that it now extends.
      (encoder, data, plan) =>
        categoryEncoder(encoder.has('base_n_encoder') ? encoder.member('base_n_encoder') : encoder, data, plan),
    ],
  ),
);
