// Fetches a registered model's folder from an MLflow server.
import { createWriteStream } from 'node:fs';
import { mkdir, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { ReadableStream } from 'node:stream/web';
import { parse } from 'yaml';
import { ForesailError, invalid } from '../../../shared/base/errors.ts';
import { noProgress, type Progress } from '../../../shared/base/progress.ts';
import { redact } from '../../../shared/base/redact.ts';
import { MlflowClient, type MlflowVersion } from '../../../shared/catalog/client/mlflow.ts';
import type { VersionOrigin } from '../../../shared/catalog/types.ts';
import { type Environment, isRemote } from '../../../shared/store/index.ts';
import { DEFAULT_MAX_BYTES } from '../limits.ts';
import { damaged } from '../problems.ts';
import { Budget } from './budget.ts';
import { NOT_NEEDED, pathInside } from './unpack.ts';

const ARTIFACTS = '/api/2.0/mlflow-artifacts/artifacts';
const PROXIED = /^(?:mlflow-artifacts:(?:\/\/[^/]*)?|https?:.*\/api\/2\.0\/mlflow-artifacts\/artifacts)\/(.+?)\/?$/;
/** The keys under which a flavour or the input example names a file. */
const FILE_KEYS = ['pickled_model', 'data', 'model_path', 'artifact_path', 'serving_input_path'];

export interface FetchOptions {
  maxBytes?: number;
  progress?: Progress;
  signal?: AbortSignal;
  env?: Environment;
}

class Download {
  constructor(
    private readonly client: MlflowClient,
    private readonly folder: string,
    private readonly budget: Budget,
  ) {}

  /** From a server that keeps the artifacts itself, and can list them. */
  async listed(root: string, inside = ''): Promise<void> {
    type Listing = { files?: { path: string; is_dir?: boolean }[] };
    const { files = [] } = await this.client.json<Listing>(ARTIFACTS, { path: posix.join(root, inside) });
    for (const { path, is_dir } of files) {
      const name = posix.join(inside, posix.basename(path));
      this.budget.spendFile();
      if (NOT_NEEDED.test(name)) continue;
      if (is_dir) await this.listed(root, name);
      else await this.save(name, `${ARTIFACTS}/${`${root}/${name}`.split('/').map(encodeURIComponent).join('/')}`);
    }
  }

  /** From any other server, which hands out files by name but lists none. `MLmodel` says which there are. */
  async named({ name, version }: MlflowVersion): Promise<void> {
    const save = (path: string): Promise<void> =>
      this.save(path, '/model-versions/get-artifact', { name, version, path });
    await save('MLmodel');
    let document: { flavors?: Record<string, object>; saved_input_example_info?: object } | null;
    try {
      document = parse(await readFile(join(this.folder, 'MLmodel'), 'utf8'), { logLevel: 'error' });
    } catch {
      throw damaged('MLmodel', 'it is not YAML');
    }
    const { python_function: _, spark, ...native } = document?.flavors ?? {};
    if (spark)
      throw invalid(
        'unsupported_model',
        `This MLflow server cannot list a Spark model's files. Download the model's folder, and import that.`,
      );
    const entries = [...Object.values(native), document?.saved_input_example_info].flatMap((one) =>
      Object.entries(one ?? {}),
    );
    const paths = entries.flatMap(([key, value]) =>
      FILE_KEYS.includes(key) && typeof value === 'string' ? value : [],
    );
    for (const path of new Set(paths)) await save(path);
  }

  private async save(name: string, route: string, query?: Record<string, string>): Promise<void> {
    const path = pathInside(this.folder, name);
    await mkdir(dirname(path), { recursive: true });
    const { body } = await this.client.open(route, query);
    const source = body ? Readable.fromWeb(body as ReadableStream) : Readable.from([]);
    await pipeline(source, this.budget.meter(), createWriteStream(path)).catch((error) => {
      throw error instanceof ForesailError || error.syscall ? error : this.client.unavailable(error);
    });
  }
}

/** Calls `use` with a folder, or a URL in our own storage, that holds the model at a `models:/` URI. */
export async function withMlflowModel<T>(
  uri: string,
  { maxBytes = DEFAULT_MAX_BYTES, progress = noProgress, signal, env = process.env }: FetchOptions,
  use: (location: string, origin: VersionOrigin) => Promise<T>,
): Promise<T> {
  const client = new MlflowClient(env, signal);
  const found = await client.resolve(uri);
  const { name, version, origin } = found;
  const { artifact_uri: place = '' } = await client.json<{ artifact_uri?: string }>(
    '/api/2.0/mlflow/model-versions/get-download-uri',
    { name, version },
  );
  progress(`Downloading ${origin.uri}`);
  const scratch = await mkdtemp(join(tmpdir(), 'foresail-mlflow-'));
  // Messages name the model by its folder.
  const folder = join(scratch, `${name.replace(/[^\w.-]/g, '_')}-${version}`);
  try {
    await mkdir(folder);
    const download = new Download(client, folder, new Budget(maxBytes));
    const root = PROXIED.exec(place)?.[1];
    try {
      await (root ? download.listed(root) : download.named(found));
    } catch (error) {
      // The server may have no right to its own bucket, where its clients do.
      if (isRemote(place)) return await use(place, origin);
      if (root || !(error instanceof ForesailError)) throw error;
      throw new ForesailError(error.kind, error.code, `${error.message} The model's files are at ${redact(place)}.`);
    }
    return await use(folder, origin);
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
