import { totalmem } from 'node:os';
import { invalid, quoteValue } from '../base/errors.ts';

/** Bytes in a size such as `2GB`, `512Mi` or `1.5 GiB`. */
export function parseBytes(size: string | number): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i?))?b?$/i.exec(String(size).trim());
  if (!match) throw invalid('invalid_memory_limit', `${quoteValue(size)} is not a size such as 2GB or 512MiB.`);
  const power = match[2] ? 'kmgt'.indexOf(match[2].toLowerCase()) + 1 : 0;
  return Math.floor(Number(match[1]) * (match[3] ? 1024 : 1000) ** power);
}

/** Bytes the process may use: `limit`, else FORESAIL_MEMORY_LIMIT, else its container's limit or the machine's memory. */
export function availableMemory(limit?: string | number): number {
  const given = limit ?? process.env.FORESAIL_MEMORY_LIMIT;
  if (given) return parseBytes(given);
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}
