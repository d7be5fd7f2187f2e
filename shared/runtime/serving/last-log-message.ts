const LONGEST = 500;

/** What a process said last before it ended: the message of its last JSON log line, or else its last line of text. */
export function lastLogMessage(log: string): string | undefined {
  // Node ends the report of an uncaught error with a stack and its own version.
  const lines = log.split('\n').filter((line) => /^[^\s}]/.test(line) && !line.startsWith('Node.js v'));
  const line = lines.at(-1);
  if (line === undefined) return undefined;
  try {
    const { msg, cause } = JSON.parse(line) as { msg?: string; cause?: string };
    return ([msg, cause].filter(Boolean).join(': ') || line).slice(0, LONGEST);
  } catch {
    return line.slice(0, LONGEST);
  }
}
