import { Transform } from 'node:stream';
import { MAX_FILES } from '../limits.ts';
import { tooLarge } from '../problems.ts';

/** What one import may still download and unpack. */
export class Budget {
  private readonly maxBytes: number;
  private bytes = 0;
  private files = 0;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  spendBytes(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > this.maxBytes) {
      throw tooLarge(`The model unpacks to more than ${this.maxBytes} bytes. If that is right, raise --max-size.`);
    }
  }

  spendFile(): void {
    if (++this.files > MAX_FILES) throw tooLarge(`The model holds more than ${MAX_FILES} files and folders.`);
  }

  /** Counts the bytes that really pass, since an archive's headers can lie. */
  meter(): Transform {
    return new Transform({
      transform: (chunk: Buffer, _, done) => {
        try {
          this.spendBytes(chunk.length);
          done(null, chunk);
        } catch (error) {
          done(error as Error);
        }
      },
    });
  }
}
