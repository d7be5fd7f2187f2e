import type { Scores } from '../../../shared/model/pipeline/types.ts';
import type { ServedModel } from '../served-model.ts';

/** What all lines of one request share. */
export interface LogStamp {
  requestId: string;
  /** Epoch milliseconds. */
  time: number;
}

/** Lines of the log, which are `LoggedPrediction`s, in a form that can cross threads. */
export interface LogLines {
  time: number;
  rows: number;
  text: string;
}

type Row = Record<string, unknown>;

/** Writes the lines by hand where it can: this runs for every request, and costs about as much as the model. */
export class LineWriter {
  /** Each name under which a logged field may be sent, with the field's own. */
  private readonly names = new Map<string, string>();
  private lastTime = 0;
  private timeText = '';

  constructor(models: readonly ServedModel[], omit: readonly string[]) {
    const fields = models.flatMap(({ model }) => [
      ...model.inputs,
      ...model.keep.map((name) => ({ name, aliases: [] })),
    ]);
    for (const { name, aliases = [] } of fields) {
      const spellings = [name, ...aliases];
      if (spellings.some((spelling) => omit.includes(spelling))) continue;
      for (const spelling of spellings)
        if (spelling === name || !this.names.has(spelling)) this.names.set(spelling, name);
    }
  }

  write({ requestId, time }: LogStamp, served: ServedModel, records: readonly unknown[], scores: Scores): LogLines {
    if (time !== this.lastTime) [this.lastTime, this.timeText] = [time, new Date(time).toISOString()];
    // None of these can hold a character that JSON escapes, but a model's name can be set to anything.
    const start = `{"requestId":"${requestId}","time":"${this.timeText}","model":${JSON.stringify(served.name)},"role":"${served.role}","row":`;
    const { probability } = scores;
    const width = probability ? (served.classes?.length ?? 0) : 0;
    let text = '';
    for (let row = 0; row < scores.rows; row++) {
      const prediction = served.predictionAt(scores, row);
      text += `${start}${row},"inputs":${JSON.stringify(this.logged(records[row] as Row))},"prediction":${JSON.stringify(prediction)}`;
      if (probability && prediction !== null)
        text += `,"probability":[${probability.subarray(row * width, (row + 1) * width).join()}]`;
      text += '}\n';
    }
    return { time, rows: scores.rows, text };
  }

  /** The record without the fields that no model takes or keeps, or that are to be left out. */
  private logged(record: Row): Row {
    const given = Object.keys(record);
    if (given.every((key) => this.names.get(key) === key)) return record;
    const logged: Row = Object.create(null);
    for (const key of given) {
      const name = this.names.get(key);
      if (name !== undefined && (name === key || !Object.hasOwn(record, name))) logged[name] = record[key];
    }
    return logged;
  }
}
