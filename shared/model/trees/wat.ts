/** Pieces of WebAssembly text that the kernel's functions share. */

export const advance = (local: string, bytes: number): string =>
  `(local.set $${local} (i32.add (local.get $${local}) (i32.const ${bytes})))`;

/** Runs `body` for each entry of `bytes` from `$entry` up to `$end`, which may be none. */
export const eachEntry = (bytes: number, body: string): string => `
  (if (i32.lt_u (local.get $entry) (local.get $end)) (then (loop $entries
    ${body}
    ${advance('entry', bytes)}
    (br_if $entries (i32.lt_u (local.get $entry) (local.get $end))))))`;

export const repeat = (count: number, write: (at: number) => string): string =>
  Array.from({ length: count }, (_, at) => write(at)).join('\n');
