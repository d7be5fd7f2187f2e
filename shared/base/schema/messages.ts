import type { ErrorObject } from 'ajv';
import { quoteValue } from '../errors.ts';
import { closest, didYouMean } from '../suggest.ts';

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  null: 'null',
};
const COMPARISONS: Record<string, string> = { '>=': 'at least', '<=': 'at most', '>': 'more than', '<': 'less than' };
/** A hostile document can fail in a million places, and sorting out alternatives compares errors pairwise. */
const MAX_EXAMINED = 500;

/** `/features/numeric/0` as `features.numeric[0]`. */
function place(pointer: string, key?: string): string {
  const steps = pointer.split('/').slice(1);
  const path = [...steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~')), ...(key ? [key] : [])]
    .map((step) => (/^\d+$/.test(step) ? `[${step}]` : `.${step}`))
    .join('')
    .replace(/^\./, '');
  return path === '' ? 'it' : quoteValue(path);
}

function oneOf(values: unknown[], found: unknown): string {
  const hint = typeof found === 'string' ? didYouMean(found, values.map(String)) : '';
  return `must be one of ${values.map(String).join(', ')}, not ${quoteValue(found)}.${hint}`;
}

function typeNames(types: unknown[]): string {
  return [...new Set(types.flat().map((type) => TYPE_NAMES[String(type)]))].join(' or ');
}

function knownKeys(error: ErrorObject): string[] {
  return Object.keys(error.parentSchema?.properties ?? {});
}

function explainDiscriminator({ instancePath, params, parentSchema }: ErrorObject): string {
  const at = place(instancePath, params.tag);
  const branches: { properties?: Record<string, { const?: unknown; enum?: unknown[] }> }[] = parentSchema?.oneOf ?? [];
  const tags = branches
    .map((branch) => branch.properties?.[params.tag])
    .flatMap((tag) => tag?.enum ?? tag?.const ?? []);
  return params.tagValue === undefined ? `${at} is required.` : `${at} ${oneOf(tags, params.tagValue)}`;
}

function explain(error: ErrorObject): string {
  const { keyword, params, instancePath, parentSchema } = error;
  const data = error.propertyName ?? error.data;
  const at = error.propertyName === undefined ? place(instancePath) : `A key of ${place(instancePath)}`;
  const found = quoteValue(data);
  if (keyword === 'required') return `${place(instancePath, params.missingProperty)} is required.`;
  if (keyword === 'discriminator') return explainDiscriminator(error);
  if (keyword === 'additionalProperties' || keyword === 'unevaluatedProperties') {
    const key: string = params.additionalProperty ?? params.unevaluatedProperty;
    const known = knownKeys(error);
    const hint = didYouMean(key, known) || (known.length > 0 ? ` The keys are ${known.join(', ')}.` : '');
    return `Unknown key ${place(instancePath, key)}.${hint}`;
  }
  if (parentSchema?.['x-expected']) return `${at} must be ${parentSchema['x-expected']}, not ${found}.`;
  switch (keyword) {
    case 'type':
      return `${at} must be ${typeNames([params.type])}, not ${found}.`;
    case 'enum':
      return `${at} ${oneOf(params.allowedValues, data)}`;
    case 'const':
      return `${at} must be ${quoteValue(params.allowedValue)}, not ${found}.`;
    case 'minimum':
    case 'maximum':
    case 'exclusiveMinimum':
    case 'exclusiveMaximum':
      return `${at} must be ${COMPARISONS[params.comparison]} ${params.limit}, not ${found}.`;
    case 'minItems':
    case 'minLength':
    case 'minProperties':
      return params.limit === 1 ? `${at} must not be empty.` : `${at} ${error.message?.replace('NOT', 'not')}.`;
    case 'uniqueItems':
      return `${at} lists ${quoteValue((data as unknown[])[params.i])} twice.`;
    case 'false schema':
      return `${at} is not allowed here.`;
    default:
      return `${at} ${error.message?.replace('NOT', 'not')}.`;
  }
}

/** Of a failed `anyOf` or `oneOf`, keeps the complaints of the alternative that the value comes closest to. */
function narrowAlternatives(errors: ErrorObject[], union: ErrorObject): ErrorObject[] {
  const within = `${union.schemaPath}/`;
  const inside = errors.filter(
    (error) => error.schemaPath.startsWith(within) && `${error.instancePath}/`.startsWith(`${union.instancePath}/`),
  );
  const others = errors.filter((error) => !inside.includes(error));
  if (union.parentSchema?.['x-expected'] || inside.length === 0) return others;
  const branches = new Map<string, ErrorObject[]>();
  for (const error of inside) {
    const [branch] = error.schemaPath.slice(within.length).split('/');
    branches.set(branch, [...(branches.get(branch) ?? []), error]);
  }
  const wrongType = (error: ErrorObject) => error.keyword === 'type' && error.instancePath === union.instancePath;
  const [nearest] = [...branches.values()].filter((list) => !list.some(wrongType)).sort((a, b) => a.length - b.length);
  const types = inside.filter(wrongType).flatMap((error) => error.params.type);
  const kept = nearest ?? [{ ...union, keyword: 'type', params: { type: types } }];
  return others.flatMap((error) => (error === union ? kept : error));
}

/** A misspelt key is one mistake, though it makes the right key missing too. */
function isMisspelt(missing: ErrorObject, unknownKeys: ErrorObject[]): boolean {
  return unknownKeys.some(
    (error) =>
      error.instancePath === missing.instancePath &&
      closest(error.params.additionalProperty, knownKeys(error)) === missing.params.missingProperty,
  );
}

/** Ajv's errors as sentences, each naming its place. */
export function explainErrors(all: ErrorObject[], most: number): string[] {
  let errors = all.slice(0, MAX_EXAMINED).filter(({ keyword }) => keyword !== 'if' && keyword !== 'propertyNames');
  for (const union of errors.filter(({ keyword }) => keyword === 'anyOf' || keyword === 'oneOf')) {
    errors = narrowAlternatives(errors, union);
  }
  const unknownKeys = errors.filter(({ keyword }) => keyword === 'additionalProperties');
  const distinct = errors.filter((error) => error.keyword !== 'required' || !isMisspelt(error, unknownKeys));
  return [...new Set(distinct.map(explain))].slice(0, most);
}
