import type { DuckDBConnection } from '@duckdb/node-api';
import { invalid } from '../../../shared/base/errors.ts';
import { objectSchema } from '../../../shared/base/schema/index.ts';
import type { PyValue } from '../pickle/values.ts';
import { valueAt } from './contents.ts';
import { Derivation } from './derive.ts';
import type { Replacement } from './frame.ts';
import type { Joined, SavedPart } from './joined.ts';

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
  load: (path: string) => Promise<PyValue>,
): Promise<Joined> {
  parts.forEach(checkPart);
  const loaded = new Map<string, PyValue>();

  async function open(path: string, { key, columns, replace = {} }: PythonPart): Promise<SavedPart> {
    const saved = loaded.get(path) ?? (await load(path));
    loaded.set(path, saved);
    const replacements = new Map<string, Replacement>();
    for (const [step, replacement] of Object.entries(replace))
      replacements.set(step, { ...replacement, derive: await Derivation.read(connection, replacement.derive) });
    const place = key === undefined ? path : `${path}, key ${key}`;
    return { place, value: valueAt(path, saved, String(key ?? '')), columns, replace: replacements };
  }

  const features: Joined['features'] = [];
  const targets: SavedPart[] = [];
  for (const part of parts) {
    if (part.target) targets.push(await open(part.target, part));
    else
      features.push(
        part.python ? await open(part.python, part) : { derive: await Derivation.read(connection, part.derive) },
      );
  }
  const model = features.pop();
  if (!model || !('place' in model) || targets.length > 1)
    throw invalid('invalid_import_file', 'The import file must end with the model, and have at most one "target".');
  return { features, model, target: targets[0] };
}
