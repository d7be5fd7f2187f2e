import { readFileSync } from 'node:fs';
import { translatePattern } from '../../services/importer/spark/java-pattern/translate.ts';
import { compileTransform } from '../../shared/model/pipeline/transform.ts';

interface PatternCase {
  pattern: string;
  gaps: boolean;
  texts: string[];
  tokens: string[][];
}

/** Each text's tokens, or the reason it has none. `pattern` is in RE2 syntax. */
export function tokenize(pattern: string, gaps: boolean, texts: string[]) {
  const transform = compileTransform(
    [{ name: 'text', type: 'string' }],
    [{ type: 'regex-tokenizer', input: 'text', output: 'tokens', pattern, gaps, shortest: 0, lowercase: false }],
  );
  const frame = { rows: texts.length, columns: new Map([['text', { type: 'string' as const, values: texts }]]) };
  const { problems } = transform.run(frame, () => {});
  const { values } = transform.scope.tokens('tokens');
  return texts.map((_, row) => problems.find((problem) => problem.row === row)?.message ?? values[row]);
}

/** Compares our tokens with Spark's for every pattern in a generator's file that the importer accepts. */
export function checkPatterns(file: string) {
  const cases: PatternCase[] = JSON.parse(readFileSync(file, 'utf8'));
  const failures: string[] = [];
  let accepted = 0;
  for (const { pattern: java, gaps, texts, tokens } of cases) {
    const { pattern, unsupported } = translatePattern(java);
    if (unsupported.length > 0) continue;
    accepted++;
    const [ours, theirs] = [tokenize(pattern, gaps, texts), tokens].map((lists) =>
      lists.map((list) => JSON.stringify(list)),
    );
    const at = texts.findIndex((_, row) => ours[row] !== theirs[row]);
    if (at >= 0)
      failures.push(`${java} (gaps ${gaps}) on ${JSON.stringify(texts[at])}: expected ${theirs[at]}, got ${ours[at]}`);
  }
  return { patterns: cases.length, accepted, failures };
}
