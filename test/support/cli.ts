import { spawn } from 'node:child_process';
import { builtPath } from '../../shared/base/paths.ts';

export interface CliOptions {
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** Starts the built command, with none of the caller's Foresail or Azure settings, nor certificates that are slow to load. */
export function startCli(args: string[], { env, cwd }: CliOptions = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(FORESAIL_|AZURE_|NODE_EXTRA_CA_CERTS$)/.test(name),
  );
  const child = spawn(process.execPath, [builtPath('services/cli/main.js'), ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  const exited = new Promise<number | null>((resolve) => child.on('close', resolve));
  return {
    child,
    output,
    exited,
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
  };
}

export async function runCli(args: string[], options?: CliOptions) {
  const { output, exited } = startCli(args, options);
  return { code: await exited, ...output };
}

/** Runs a command with --json and returns its value; a failure throws with all it printed. */
export async function runJson(args: string[], options?: CliOptions) {
  const { code, stdout, stderr } = await runCli([...args, '--json'], options);
  if (code !== 0) throw new Error(`foresail ${args.join(' ')} exited with ${code}\n${stderr}${stdout}`);
  return JSON.parse(stdout);
}

/** Starts a server command with --json and waits for the value it prints once it is listening. */
export async function startServer(args: string[], options?: CliOptions) {
  const running = startCli([...args, '--json'], options);
  const line = await new Promise<string>((resolve, reject) => {
    running.child.stdout.on('data', () => {
      if (running.output.stdout.includes('\n')) resolve(running.output.stdout.split('\n')[0]);
    });
    running.exited.then((code) => reject(new Error(`exited with ${code}\n${running.output.stderr}`)));
  });
  return { ...running, info: JSON.parse(line) };
}
