import { createRequire } from 'node:module';
import { type Context, createContext, Script } from 'node:vm';
import type { Matcher, RE2JS } from 're2js';

const MILLISECONDS_PER_TEXT = 1000;
/** A watchdog takes a thread, which is not worth starting for a search that cannot pass this many steps. */
const UNWATCHED_STEPS = 5_000_000;

export const TOO_SLOW = "the model's pattern takes too long on this text";

let watched: { script: Script; context: Context } | undefined;

/** Undefined if the time ran out. Nothing but a script's timeout can stop the engine in the middle of a search. */
export function inTime<T>(work: () => T): { value: T } | undefined {
  watched ??= { script: new Script('work()'), context: createContext() };
  const { script, context } = watched;
  context.work = work;
  try {
    return { value: script.runInContext(context, { timeout: MILLISECONDS_PER_TEXT }) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}

function compile(pattern: string): RE2JS {
  // Loaded here, so that a scorer whose model has no pattern does not pay for the engine.
  return (createRequire(import.meta.url)('re2js') as typeof import('re2js')).RE2JS.compile(pattern);
}

/**
 * A pattern in RE2 syntax, with a limit of time for each text. RE2 never backtracks, but a search can still take a step
 * for each character and instruction, and each of a text's searches can read to its end.
 */
export class Regex {
  /** In instructions. */
  readonly size: number;
  private readonly pattern: string;
  private compiled: RE2JS;

  /** Throws the engine's own error for a malformed pattern. */
  constructor(pattern: string) {
    this.pattern = pattern;
    this.compiled = compile(pattern);
    this.size = this.compiled.programSize();
  }

  /** What `work` makes of the text, or `late` if it had to be stopped. Between searches it must heed `overdue`. */
  search<T>(text: string, late: T, work: (matcher: Matcher, overdue: () => boolean) => T): T {
    const matcher = this.compiled.matcher(text);
    const deadline = performance.now() + MILLISECONDS_PER_TEXT;
    const overdue = (): boolean => performance.now() > deadline;
    if (this.size * text.length <= UNWATCHED_STEPS) return work(matcher, overdue);
    const result = inTime(() => work(matcher, overdue));
    if (result) return result.value;
    // The search was stopped at any point, so the caches that it kept cannot be trusted.
    this.compiled = compile(this.pattern);
    return late;
  }
}
