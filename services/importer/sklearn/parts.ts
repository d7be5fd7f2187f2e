import type { DuckDBConnection } from '@duckdb/node-api';
import { invalid } from '../../../shared/base/errors.ts';
import { objectSchema } from '../../../shared/base/schema/index.ts';
import type { PyValue } from '../pickle/values.ts';
import { valueAt } from './contents.ts';
import { Derivation } from './derive.ts';
import type { Replacement } from './frame.ts';
import type { BoosterFile, Joined, SavedPart } from './joined.ts';

/** A part of an import file for a model from Python, as it is written. */
export interface PythonPart {
  derive?: Record<string, string>;
  python?: string;
  target?: string;
  key?: string | number;
  columns?: string[];
  replace?: Record<string, { derive?: Record<string, string>; columns?: string[] }>;
}

const name = { type: 'string', minLength: 1 };
const columns = { type: 'array', minItems: 1, items: name };
const derive = { type: 'object', minProperties: 1, additionalProperties: name };

export const PYTHON_PART_SCHEMAS = {
  derive,
  python: name,
  target: name,
  key: { type: ['string', 'integer'] },
  columns,
  replace: { type: 'object', additionalProperties: objectSchema({}, { derive, columns }) },
};

/** The settings that may stand beside each kind of part. */
const KINDS: Readonly<Record<string, string[]>> = {
  derive: [],
  python: ['key', 'columns', 'replace'],
  target: ['key'],
};

function checkPart(part: PythonPart, index: number): void {
  const label = `Part ${index + 1} of the import file`;
  const keys = Object.keys(part);
  const kind = keys.find((key) => Object.hasOwn(KINDS, key));
  if (!kind)
    throw invalid('invalid_import_file', `${label} must have "python", "derive" or "target", as the others do.`);
  const stray = keys.find((key) => key !== kind && !KINDS[kind].includes(key));
  if (stray) throw invalid('invalid_import_file', `${label} has "${kind}", so it cannot have "${stray}".`);
}

/** Opens the parts' files and parses their SQL. The last `python` part is the model. */
export async function readPythonParts(
  parts: readonly PythonPart[],
  connection: DuckDBConnection,
  load: (path: string) => Promise<PyValue | BoosterFile>,
): Promise<Joined> {
  parts.forEach(checkPart);
  const loaded = new Map<string, PyValue | BoosterFile>();

  async function file(path: string): Promise<PyValue | BoosterFile> {
    const saved = loaded.get(path) ?? (await load(path));
    loaded.set(path, saved);
    return saved;
  }

  async function open(path: string, { key, columns, replace = {} }: PythonPart): Promise<SavedPart> {
    const saved = await file(path);
    if (typeof saved === 'function')
      throw invalid('invalid_import_file', `${path} is a booster's own file: it comes last, and has no keys or steps.`);
    const replacements = new Map<string, Replacement>();
    for (const [step, replacement] of Object.entries(replace))
      replacements.set(step, { ...replacement, derive: await Derivation.read(connection, replacement.derive) });
    const place = key === undefined ? path : `${path}, key ${key}`;
    return { place, value: valueAt(path, saved, String(key ?? '')), columns, replace: replacements };
  }

  const targets = parts.filter(({ target }) => target);
  const steps = parts.filter(({ target }) => !target);
  const last = steps.pop();
  if (!last?.python || targets.length > 1)
    throw invalid('invalid_import_file', 'The import file must end with the model, and have at most one "target".');
  const features: Joined['features'] = [];
  for (const part of steps) {
    if (part.python) features.push(await open(part.python, part));
    else features.push({ derive: await Derivation.read(connection, part.derive) });
  }
  const booster = await file(last.python);
  const isBooster = typeof booster === 'function' && last.key === undefined && !last.replace;
  return {
    features,
    model: isBooster ? { booster, columns: last.columns } : await open(last.python, last),
    target: targets[0]?.target === undefined ? undefined : await open(targets[0].target, targets[0]),
  };
}
