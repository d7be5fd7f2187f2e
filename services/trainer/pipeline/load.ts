import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { ForesailError, invalid, messageOf } from '../../../shared/base/errors.ts';
import { checkPipeline } from './check.ts';
import { applySetting, type Document, isDocument, withValue } from './overrides.ts';
import type { Pipeline } from './types.ts';
import { parseYaml } from './yaml.ts';

/** What the command line can change in a pipeline file. */
export interface Overrides {
  /** Relative to the working folder. */
  data?: string;
  /** Such as `model.maxDepth=6`. */
  set?: readonly string[];
  /** Holds together with the file's own condition. */
  where?: string;
  sample?: number;
}

const isAddress = (path: string): boolean => /^[a-z][a-z0-9+]+:\/\//i.test(path);

async function readBytes(file: string): Promise<Buffer> {
  try {
    return await readFile(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === 'ENOENT' ? 'does not exist' : code === 'EISDIR' ? 'is a folder' : `cannot be read (${code})`;
    throw new ForesailError('not-found', 'pipeline_not_found', `The pipeline file ${file} ${cause}.`, { cause: error });
  }
}

/** A code page is not guessed at: a misread letter in an SQL string would quietly match nothing. */
function decode(bytes: Buffer, file: string): string {
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
  const damaged = lines.findIndex((line) => line.includes('\ufffd'));
  if (damaged < 0) return lines.join('\n');
  throw invalid('invalid_pipeline', `Line ${damaged + 1} of ${file} is not valid UTF-8. Save the file as UTF-8.`);
}

function parseDocument(text: string, file: string): Document {
  let document: unknown;
  try {
    document = parseYaml(text);
  } catch (error) {
    throw invalid('invalid_pipeline', `${file} is not valid YAML or JSON: ${messageOf(error).trimEnd()}`);
  }
  if (isDocument(document)) return document;
  throw invalid('invalid_pipeline', `${file} is not a pipeline: it needs name, data, label, features and model.`);
}

/** Reads and checks a YAML or JSON pipeline file. The result's data path is absolute. */
export async function loadPipeline(file: string, overrides: Overrides = {}): Promise<Pipeline> {
  const { data, set = [], where, sample } = overrides;
  let document = set.reduce(applySetting, parseDocument(decode(await readBytes(file), file), file));
  if (data !== undefined) document = withValue(document, ['data', 'path'], data);
  if (sample !== undefined) document = { ...document, sample };
  if (where !== undefined) {
    const own = document.where;
    document = { ...document, where: typeof own === 'string' ? `(${own}\n) AND (${where}\n)` : where };
  }
  const pipeline = checkPipeline(document);
  const { path } = pipeline.data;
  if (isAddress(path)) return pipeline;
  return { ...pipeline, data: { ...pipeline.data, path: resolve(data === undefined ? dirname(file) : '.', path) } };
}
