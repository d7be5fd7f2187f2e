// DuckDB alone: runs a query over a reader as the view `data`, skipping broken rows without accounting for them.
import { DuckDBInstance } from '@duckdb/node-api';
import { literal } from '../../shared/table/index.ts';

const [reader, query, out] = process.argv.slice(2);
const settings = { memory_limit: '2GB', autoinstall_known_extensions: 'false', autoload_known_extensions: 'false' };
const connection = await (await DuckDBInstance.create(':memory:', settings)).connect();
const started = performance.now();
await connection.run(`CREATE VIEW data AS FROM ${reader}; CREATE TABLE prepared AS ${query}`);
const seconds = (performance.now() - started) / 1000;
await connection.run(`COPY prepared TO ${literal(out)} (FORMAT parquet)`);
console.log(JSON.stringify({ seconds }));
