/** DuckDB takes a NUL for the end of the query, so a name loses it and a text has it spelt out. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""').replaceAll('\0', '\ufffd')}"`;
}

export function literal(text: string): string {
  const pieces = text.split('\0').map((piece) => `'${piece.replaceAll("'", "''")}'`);
  return pieces.length === 1 ? pieces[0] : `(${pieces.join(' || chr(0) || ')})`;
}

export function literalList(texts: readonly string[]): string {
  return `[${texts.map(literal).join(', ')}]`;
}

/** Integers beyond this cannot be told from their neighbours as float64. */
export const MAX_INTEGER = Number.MAX_SAFE_INTEGER;
