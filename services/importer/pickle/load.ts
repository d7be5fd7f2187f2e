import { invalid, messageOf } from '../../../shared/base/errors.ts';
import { DEFAULT_MAX_BYTES } from '../limits.ts';
import { damaged } from '../problems.ts';
import { compressionOf } from './compression/index.ts';
import { Output, OutputFull } from './compression/output.ts';
import { Cursor } from './cursor.ts';
import { isOldJoblib, isPickle } from './detect.ts';
import { RecordBudget, UnpackBudget } from './limits.ts';
import { Machine } from './machine.ts';
import { readSkops } from './skops/index.ts';
import { Malformed, type PyValue } from './values.ts';

/** joblib's own compression, inside a second that the user added. */
const MAX_COMPRESSIONS = 2;

async function decompress(bytes: Buffer, budget: UnpackBudget): Promise<Buffer> {
  const compression = compressionOf(bytes);
  if (!compression) return bytes;
  const output = new Output(budget.limit);
  try {
    await compression.decode(bytes, output);
  } catch (error) {
    if (error instanceof OutputFull) budget.spendBytes(budget.limit + 1);
    throw new Malformed(`it cannot be unpacked as ${compression.name} (${messageOf(error)})`);
  }
  return output.bytes();
}

/** Several objects dumped one after another into one file come back as a list. */
function readPickles(bytes: Buffer, records: RecordBudget): PyValue {
  const input = new Cursor(bytes);
  const values: PyValue[] = [];
  do values.push(new Machine(input, records).run());
  while (input.left > 0 && isPickle(bytes.subarray(input.position)));
  return values.length === 1 ? values[0] : values;
}

/** The UTF-8 of U+FFFD, which is what a pickle's first byte becomes when it is handled as text. */
const REPLACEMENT = Buffer.from('\ufffd');

const COPY_AS_BINARY = 'copy the original as a binary file';

/** Whether every line feed follows a carriage return, as after a transfer or a Git checkout in text mode. */
function hasWindowsLineEnds(bytes: Buffer): boolean {
  let count = 0;
  for (let at = bytes.indexOf(0x0a); at >= 0; at = bytes.indexOf(0x0a, at + 1), count++) {
    if (bytes[at - 1] !== 0x0d) return false;
  }
  return count > 1;
}

function checkIsPickle(place: string, bytes: Buffer): void {
  if (isOldJoblib(bytes)) {
    throw invalid('unsupported_format', `${place} was saved by joblib before 0.10. Load it and save it again.`);
  }
  if (bytes.subarray(0, REPLACEMENT.length).equals(REPLACEMENT)) {
    throw new Malformed(`it was saved or copied as text, which loses bytes; ${COPY_AS_BINARY}`);
  }
  if (bytes.toString('latin1', 0, 40).startsWith('version https://git-lfs')) {
    throw invalid('unknown_format', `${place} is a Git LFS pointer, not the model. Fetch the model with git lfs pull.`);
  }
}

/**
 * Reads a pickle, or a file of joblib, cloudpickle, dill or skops, into inert records. Nothing that it names is
 * imported or called. `maxBytes` limits what it may unpack to. Arrays are views of the bytes, which must not change.
 */
export async function loadPython(place: string, bytes: Buffer, maxBytes = DEFAULT_MAX_BYTES): Promise<PyValue> {
  const budget = new UnpackBudget(place, maxBytes);
  const records = new RecordBudget(place);
  try {
    let plain = bytes;
    for (let layer = 0; layer < MAX_COMPRESSIONS; layer++) plain = await decompress(plain, budget);
    if (plain.toString('latin1', 0, 4) === 'PK\x03\x04') return await readSkops(plain, budget, records);
    checkIsPickle(place, plain);
    return readPickles(plain, records);
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw damaged(
      place,
      hasWindowsLineEnds(bytes) ? `its line ends were changed; ${COPY_AS_BINARY}` : error.message,
      error,
    );
  }
}
