import { hourOfKey, type LoggedPrediction, predictionsPrefix } from '../../shared/catalog/predictions/layout.ts';
import { readLines } from '../../shared/catalog/predictions/lines.ts';
import { listAll, type Store } from '../../shared/store/index.ts';

const READS_AHEAD = 8;

/** A service's log as it was when it was listed. It can be read any number of times, a few files at a time. */
export class LoggedPredictions {
  private constructor(
    private readonly log: Store,
    readonly files: string[],
  ) {}

  static async list(log: Store, service: string): Promise<LoggedPredictions> {
    const files: string[] = [];
    for await (const { key } of listAll(log, predictionsPrefix(service)))
      if (hourOfKey(key) !== undefined) files.push(key);
    return new LoggedPredictions(log, files);
  }

  newestFirst(): LoggedPredictions {
    return new LoggedPredictions(this.log, this.files.toReversed());
  }

  async *lines(onFile?: (done: number) => void): AsyncGenerator<LoggedPrediction> {
    for (let first = 0; first < this.files.length; first += READS_AHEAD) {
      const keys = this.files.slice(first, first + READS_AHEAD);
      const found = await Promise.all(keys.map((key) => this.log.get(key)));
      for (const [at, file] of found.entries()) {
        // One that is gone has expired since the listing.
        if (file) yield* readLines<LoggedPrediction>(file.data, `${this.log.location}/${keys[at]}`);
        onFile?.(first + at + 1);
      }
    }
  }
}
