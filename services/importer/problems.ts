import { ForesailError, invalid } from '../../shared/base/errors.ts';

/** Something a sound model file holds that Foresail cannot reproduce. Importers gather these and list them together. */
export class Unsupported extends Error {
  /** Each completes a sentence about the stage, without a full stop. */
  readonly reasons: string[];

  constructor(...reasons: string[]) {
    super(reasons.join('; '));
    this.reasons = reasons;
  }
}

export function unsupportedModel(findings: readonly string[]): ForesailError {
  const distinct = [...new Set(findings)];
  return invalid(
    'unsupported_model',
    `This model cannot be scored exactly, so it was not imported:\n${distinct.map((line) => `  - ${line}`).join('\n')}`,
    distinct.map((message) => ({ message })),
  );
}

/** A file that is cut, damaged or not what it claims to be. */
export function damaged(place: string, problem: string, cause?: unknown): ForesailError {
  return new ForesailError('invalid', 'damaged_model', `${place} is damaged or incomplete: ${problem}.`, { cause });
}

const UNREADABLE = ['EACCES', 'EPERM', 'EISDIR', 'ELOOP', 'ENAMETOOLONG', 'ENOENT'];

/** Puts a failure of the file system, met while importing `location`, in users' terms. Leaves others as they are. */
export function explainFileError(error: unknown, location: string): unknown {
  const { code = '', path = `A file of ${location}` } = error as NodeJS.ErrnoException;
  if (UNREADABLE.includes(code)) return invalid('unreadable_model', `${path} cannot be read (${code}).`);
  if (code !== 'ENOSPC') return error;
  return new ForesailError('too-large', 'out_of_disk', 'The scratch folder is full. Point TMPDIR at a larger disk.');
}

export function tooLarge(message: string): ForesailError {
  return new ForesailError('too-large', 'model_too_large', message);
}

export function misfit(message: string): ForesailError {
  return invalid('stages_do_not_fit', message);
}
