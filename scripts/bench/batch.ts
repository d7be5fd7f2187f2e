// Three million flights, Parquet to Parquet, through a forest that Spark fitted and we imported.
import { rmSync } from 'node:fs';
import { packagePath } from '../../shared/base/paths.ts';
import { literal } from '../../shared/table/index.ts';
import { withSession } from './models.ts';
import { type Finding, figure, foresail, kept, type Measured, median, peer, timeFinding, workPath } from './tools.ts';

const FLIGHTS = 3_000_000;

/** In row groups of the usual size, so that Spark can split the file between its cores. */
function flightsFile(rows: number): Promise<string> {
  const source = literal(packagePath('node_modules/vega-datasets/data/flights-3m.parquet'));
  const columns =
    'row_number() OVER () AS id, hour(date) AS hour, dayofweek(date) AS weekday, distance, origin, destination, delay';
  const copy = (path: string): string =>
    `COPY (SELECT ${columns} FROM read_parquet(${source}) LIMIT ${rows}) TO ${literal(path)} (FORMAT parquet)`;
  return kept(`flights-${rows}.parquet`, (path) => withSession((session) => session.run(copy(path))));
}

function predict(input: string, out: string): Omit<Measured<unknown>, 'result'> {
  const runs = [1, 2, 3].map(() => {
    rmSync(out, { force: true });
    return foresail('predict', 'flights', input, '--out', out, '--carry', 'id');
  });
  return { seconds: median(runs.map((run) => run.seconds)), peakMb: median(runs.map((run) => run.peakMb)) };
}

export async function batch(): Promise<Finding[]> {
  const flights = await flightsFile(FLIGHTS);
  const model = await kept('flights-model', (path) => peer('spark4', 'spark.py', 'save', flights, path));
  foresail('import', model, '--name', 'flights');
  const [theirOutput, ourOutput] = [workPath('scored-by-spark'), workPath('scored.parquet')];
  const spark = peer<{ seconds: number }>('spark4', 'spark.py', 'score', flights, model, theirOutput);
  const tenth = predict(await flightsFile(FLIGHTS / 10), ourOutput);
  const ours = predict(flights, ourOutput);

  const [{ agreeing }] = await withSession((session) =>
    session.all<{ agreeing: number }>(`SELECT count(*) AS agreeing
      FROM read_parquet(${literal(ourOutput)}) AS ours JOIN read_parquet(${literal(`${theirOutput}/*.parquet`)}) AS theirs USING (id)
      WHERE ours.prediction = theirs.prediction AND abs(ours.probability[2] - theirs.probability[2]) < 1e-9`),
  );
  if (agreeing !== FLIGHTS) throw new Error(`Spark agrees on ${agreeing} of ${FLIGHTS} flights.`);
  const cost = ({ seconds, peakMb }: typeof ours): string => `${figure(seconds)} s, ${figure(peakMb)} MB`;
  return [
    timeFinding(
      'Batch, three million flights, Parquet to Parquet',
      ' s',
      ours.seconds,
      { 'Spark local[2]': spark.seconds },
      3,
    ),
    { work: 'Batch, 300,000 flights → ten times the rows', ours: `${cost(tenth)} → ${cost(ours)}` },
  ];
}
