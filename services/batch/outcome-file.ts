// A shard's labels and predictions, frame by frame. Areas under curves cannot be averaged, so a merge measures afresh.
import { closeSync, openSync, readSync } from 'node:fs';
import type { Outcomes } from '../../shared/model/metrics/index.ts';

/** All doubles: the model's position, the rows and the probabilities' count; then labels, predictions, probabilities. */
export function encodeOutcomes(model: number, { rows, label, prediction, probability }: Outcomes): Uint8Array {
  const chances = probability ?? [];
  const record = new Float64Array(3 + 2 * rows + chances.length);
  record.set([model, rows, chances.length]);
  record.set(label.subarray(0, rows), 3);
  record.set(prediction.subarray(0, rows), 3 + rows);
  record.set(chances, 3 + 2 * rows);
  return new Uint8Array(record.buffer);
}

export function* readOutcomes(path: string): Generator<[model: number, outcomes: Outcomes]> {
  const file = openSync(path, 'r');
  const take = (count: number): Float64Array => {
    const values = new Float64Array(count);
    return values.subarray(0, readSync(file, values) / values.BYTES_PER_ELEMENT);
  };
  try {
    for (let head = take(3); head.length > 0; head = take(3)) {
      const [model, rows, chances] = head;
      yield [
        model,
        { rows, label: take(rows), prediction: take(rows), probability: chances > 0 ? take(chances) : undefined },
      ];
    }
  } finally {
    closeSync(file);
  }
}
