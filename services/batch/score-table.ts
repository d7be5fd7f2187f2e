import { BOOLEAN, DOUBLE, type DuckDBAppender, DuckDBDataChunk, type DuckDBType, VARCHAR } from '@duckdb/node-api';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import type { Explainer } from '../../shared/model/explain/index.ts';
import { describeProblem } from '../../shared/model/pipeline/predictions.ts';
import type { ModelOutput } from '../../shared/model/pipeline/types.ts';
import type { Session } from '../../shared/table/index.ts';
import type { ScoredFrame } from './frame-scorer.ts';

export const SCORES = 'foresail_scores';

const CHUNK_ROWS = duckdb.vector_size();
/** DuckDB's empty string is sixteen zero bytes. */
const EMPTY_STRINGS = new Uint8Array(CHUNK_ROWS * 16);

/** The columns of SCORES for one model. A row with no prediction has NaN, and one that is not skipped an empty reason. */
export function scoreColumns(
  output: ModelOutput,
  model: number,
): { prediction: string; probability: string[]; skipped: string } {
  const classes = output.task === 'classification' && output.probability ? output.classes : [];
  return {
    prediction: `prediction${model}`,
    probability: classes.map((_, at) => `probability${model}_${at}`),
    skipped: `skipped${model}`,
  };
}

/** The base, then each field's contribution. */
export function explanationColumns(explainer: Explainer, model: number): string[] {
  return [`base${model}`, ...explainer.fields.map((_, at) => `contribution${model}_${at}`)];
}

function copyInto(vector: Vector, { buffer, byteOffset, byteLength }: Float64Array | Uint8Array): void {
  duckdb.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

/** Takes scores back into DuckDB a vector at a time, one row for each row of the input, where they can spill to disk. */
export class ScoreTable {
  private readonly chunk: DuckDBDataChunk;
  private readonly oneColumn = new Float64Array(CHUNK_ROWS);

  private constructor(
    private readonly appender: DuckDBAppender,
    types: DuckDBType[],
  ) {
    this.chunk = DuckDBDataChunk.create(types);
  }

  static async create(
    session: Session,
    outputs: readonly ModelOutput[],
    explainers: readonly Explainer[] = [],
  ): Promise<ScoreTable> {
    const columns: [string, DuckDBType][] = [['refused', BOOLEAN]];
    for (const { prediction, probability, skipped } of outputs.map(scoreColumns)) {
      for (const name of [prediction, ...probability]) columns.push([name, DOUBLE]);
      columns.push([skipped, VARCHAR]);
    }
    for (const name of explainers.flatMap(explanationColumns)) columns.push([name, DOUBLE]);
    await session.run(`CREATE TABLE ${SCORES} (${columns.map(([name, type]) => `${name} ${type}`)})`);
    return new ScoreTable(
      await session.connection.createAppender(SCORES),
      columns.map(([, type]) => type),
    );
  }

  append({ rows, scores, refused, contributions = [] }: ScoredFrame): void {
    const flags = new Uint8Array(rows);
    for (const { row } of refused) flags[row] = 1;
    for (let start = 0; start < rows; start += CHUNK_ROWS) {
      const count = Math.min(CHUNK_ROWS, rows - start);
      this.chunk.reset();
      this.chunk.rowCount = count;
      let column = 0;
      const nextVector = (): Vector => duckdb.data_chunk_get_vector(this.chunk.chunk, column++);
      const copyColumns = (matrix: Float64Array): void => {
        const width = matrix.length / rows;
        for (let at = 0; at < width; at++) {
          for (let row = 0; row < count; row++) this.oneColumn[row] = matrix[(start + row) * width + at];
          copyInto(nextVector(), this.oneColumn);
        }
      };
      copyInto(nextVector(), flags.subarray(start, start + count));
      for (const { prediction, probability = new Float64Array(0), problems } of scores) {
        copyInto(nextVector(), prediction.subarray(start, start + count));
        copyColumns(probability);
        const reasons = nextVector();
        copyInto(reasons, EMPTY_STRINGS);
        for (const problem of problems) {
          const row = problem.row - start;
          if (row >= 0 && row < count) duckdb.vector_assign_string_element(reasons, row, describeProblem(problem));
        }
      }
      for (const matrix of contributions) copyColumns(matrix);
      this.appender.appendDataChunk(this.chunk);
    }
  }

  close(): void {
    this.appender.closeSync();
  }
}
