import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { createGunzip, createGzip } from 'node:zlib';
import { ForesailError, messageOf } from '../../base/errors.ts';

/** The values in a file of gzipped JSON Lines. `place` names it if it is damaged. */
export async function* readLines<T>(data: Buffer, place: string): AsyncGenerator<T> {
  try {
    for await (const line of createInterface(createGunzip().end(data))) if (line) yield JSON.parse(line) as T;
  } catch (error) {
    throw new ForesailError('corrupt', 'corrupt_record', `${place} is damaged: ${messageOf(error)}.`);
  }
}

export function packLines(values: Iterable<unknown> | AsyncIterable<unknown>): Promise<Buffer> {
  async function* text(): AsyncGenerator<string> {
    let pending = '';
    for await (const value of values) {
      pending += `${JSON.stringify(value)}\n`;
      if (pending.length < 65_536) continue;
      yield pending;
      pending = '';
    }
    yield pending;
  }
  return buffer(Readable.from(text()).compose(createGzip()));
}
