import { type FileHandle, mkdir, open, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { ForesailError } from '../../../shared/base/errors.ts';

const FILE_BYTES = 2 ** 30;

/** A folder of numbered CSV files of about a gigabyte each. A write is never divided between two of them. */
export class PartFiles {
  files = 0;
  bytes = 0;
  private current: FileHandle | undefined;

  private constructor(private readonly folder: string) {}

  /** Refuses a folder with anything in it, since training would read old and new files together. */
  static async create(folder: string): Promise<PartFiles> {
    await mkdir(folder, { recursive: true });
    if ((await readdir(folder)).length > 0) {
      throw new ForesailError('conflict', 'folder_not_empty', `${folder} is not empty. Give a new folder with --out.`);
    }
    return new PartFiles(folder);
  }

  async write(lines: Uint8Array): Promise<void> {
    if (!this.current || this.bytes >= this.files * FILE_BYTES) {
      await this.close();
      this.current = await open(join(this.folder, `part-${String(this.files++).padStart(5, '0')}.csv`), 'wx');
    }
    await this.current.appendFile(lines);
    this.bytes += lines.length;
  }

  async close(): Promise<void> {
    await this.current?.close();
  }
}
