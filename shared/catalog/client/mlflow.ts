import { setTimeout as sleep } from 'node:timers/promises';
import { ForesailError, invalid, messageOf, quoteValue } from '../../base/errors.ts';
import { type Connection, connectionTo } from '../../base/proxy.ts';
import { redact } from '../../base/redact.ts';
import type { Environment } from '../../store/index.ts';
import type { VersionOrigin } from '../types.ts';

const MAX_ATTEMPTS = 3;
/** Until the reply's headers. A large file's body may take longer. */
const TIMEOUT_MS = 30_000;
const STAGES = ['none', 'staging', 'production', 'archived'];

/** What follows `models:/`. `version` is a number, `latest` or a stage. */
interface ModelUri {
  name: string;
  alias?: string;
  version?: string;
}

export interface MlflowVersion {
  name: string;
  version: string;
  origin: VersionOrigin;
}

interface VersionReply {
  version: string;
  run_id?: string;
  status?: string;
}

export function isMlflowUri(location: string): boolean {
  return /^(models|runs):\//.test(location);
}

export function parseMlflowUri(uri: string): ModelUri {
  const [, name, alias, version] = /^models:\/([^/]+?)(?:@([^/@]+)|\/([^/@]+))\/?$/.exec(uri) ?? [];
  if (alias || /^(\d+|latest)$/i.test(version) || STAGES.includes(version?.toLowerCase()))
    return { name, alias, version };
  const message = `${quoteValue(uri)} does not name a registered MLflow model. Write models:/NAME@ALIAS or models:/NAME/3.`;
  throw invalid('invalid_location', message);
}

/** A user name and password come before a token, as in MLflow's own client. */
function authorization(url: URL, env: Environment): string | undefined {
  const user = env.MLFLOW_TRACKING_USERNAME || decodeURIComponent(url.username);
  const password = env.MLFLOW_TRACKING_PASSWORD || decodeURIComponent(url.password);
  if (user && password) return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
  const token = env.MLFLOW_TRACKING_TOKEN?.trim();
  if (token && !/^[ -~]+$/.test(token))
    throw invalid('invalid_setting', 'MLFLOW_TRACKING_TOKEN holds a character that no token has.');
  return token ? `Bearer ${token}` : undefined;
}

/** Reads from the MLflow server that MLFLOW_TRACKING_URI names. It changes nothing there. */
export class MlflowClient {
  /** Never holds a password. */
  readonly url: string;
  readonly #headers: Record<string, string>;
  readonly #connection: Connection;

  constructor(
    env: Environment,
    private readonly signal?: AbortSignal,
  ) {
    const text = env.MLFLOW_TRACKING_URI?.trim() ?? '';
    if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
      const message =
        "Set MLFLOW_TRACKING_URI to an MLflow server's address, such as http://127.0.0.1:5000. Without a server, import the model's folder.";
      throw invalid('mlflow_not_configured', message);
    }
    const url = new URL(text);
    const credential = authorization(url, env);
    this.url = `${url.origin}${url.pathname.replace(/\/+$/, '')}`;
    this.#headers = credential ? { authorization: credential } : {};
    this.#connection = connectionTo(this.url, env);
  }

  /** The numbered version that a `models:/` URI points at now. */
  async resolve(uri: string): Promise<MlflowVersion> {
    const asked = parseMlflowUri(uri);
    const { name } = asked;
    const found = await this.#find(asked);
    if (!found) throw new ForesailError('not-found', 'mlflow_model_not_found', `${this.url} has no version at ${uri}.`);
    const version = String(found.version);
    if (found.status && found.status !== 'READY') {
      throw new ForesailError(
        'unavailable',
        'mlflow_unavailable',
        `Version ${version} of ${name} is ${found.status} in MLflow.`,
      );
    }
    const alias = asked.alias ?? (asked.version === version ? undefined : asked.version);
    const origin = { uri: `models:/${name}/${version}`, server: this.url, alias, run: found.run_id || undefined };
    return { name, version, origin };
  }

  async json<T>(path: string, query: Record<string, string>): Promise<T> {
    const reply = await this.open(path, query);
    return (await reply.json().catch(() => {
      throw invalid('not_mlflow', `${this.url} did not answer with JSON. Check MLFLOW_TRACKING_URI.`);
    })) as T;
  }

  /** A successful reply, unread. */
  async open(path: string, query: Record<string, string> = {}): Promise<Response> {
    const url = `${this.url}${path}?${new URLSearchParams(query)}`;
    for (let attempt = 1; ; attempt++) {
      const timeout = new AbortController();
      const timer = setTimeout(() => timeout.abort(new Error('it did not answer in time')), TIMEOUT_MS);
      try {
        const signal = AbortSignal.any([timeout.signal, ...(this.signal ? [this.signal] : [])]);
        const reply = await this.#connection.fetch(url, { headers: this.#headers, signal });
        if (reply.ok) return reply;
        throw await this.#refusal(reply);
      } catch (error) {
        this.signal?.throwIfAborted();
        const failure = error instanceof ForesailError ? error : this.unavailable(error);
        if (failure.kind !== 'unavailable' || attempt === MAX_ATTEMPTS) throw failure;
      } finally {
        clearTimeout(timer);
      }
      await sleep(300 * attempt);
    }
  }

  unavailable(error: unknown): ForesailError {
    const cause = redact(messageOf((error as Error).cause ?? error));
    return new ForesailError('unavailable', 'mlflow_unavailable', `MLflow at ${this.url} cannot be reached: ${cause}.`);
  }

  async #find({ name, alias, version = '' }: ModelUri): Promise<VersionReply | undefined> {
    const api = <T>(route: string, query: Record<string, string>): Promise<T> =>
      this.json(`/api/2.0/mlflow/${route}`, { name, ...query });
    type One = { model_version?: VersionReply };
    if (alias) return (await api<One>('registered-models/alias', { alias })).model_version;
    if (/^\d+$/.test(version)) return (await api<One>('model-versions/get', { version })).model_version;
    const stage: Record<string, string> = /^latest$/i.test(version) ? {} : { stages: version };
    const { model_versions = [] } = await api<{ model_versions?: VersionReply[] }>(
      'registered-models/get-latest-versions',
      stage,
    );
    return model_versions.sort((a, b) => Number(b.version) - Number(a.version))[0];
  }

  async #refusal(reply: Response): Promise<ForesailError> {
    const { status } = reply;
    const body: { error_code?: string; message?: string } | null = await reply.json().catch(() => null);
    const said = redact(body?.message ?? `it answered ${status}`).replace(/\.$/, '');
    if (status === 401 || status === 403) {
      const fix = 'Set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD.';
      return invalid('mlflow_denied', `MLflow at ${this.url} refused our credentials: ${said}. ${fix}`);
    }
    if (status === 429 || status >= 500) return this.unavailable(said);
    if (!body?.error_code)
      return invalid(
        'not_mlflow',
        `${this.url} answered ${status}. Check that MLFLOW_TRACKING_URI names an MLflow server.`,
      );
    // An unknown alias comes as a 400.
    const absent = body.error_code === 'RESOURCE_DOES_NOT_EXIST' || /not found/i.test(said);
    const message = `MLflow at ${this.url} answered: ${said}.`;
    return absent
      ? new ForesailError('not-found', 'mlflow_model_not_found', message)
      : invalid('mlflow_refused', message);
  }
}
