import type { Random } from '../../../shared/base/random.ts';
import type { LineBuffer } from './line-buffer.ts';

const DAY_SECONDS = 86_400;
const SUB_SERVICE_SHARES = [0.3, 0.25, 0.2, 0.15, 0.1];

/** Shares of the rows, each including those before it: unreadable, then readable but dirty. */
const FAULTS = { cutShort: 0.0002, garbled: 0.0004, missingLoad: 0.0024, missingBytes: 0.0044, negative: 0.005 };

export interface Session {
  /** Today's and tomorrow's dates, each with a trailing space. */
  dates: [string, string];
  /** Since midnight. */
  second: number;
  server: number;
  load: number;
  concurrent: number;
}

function writeTime(line: LineBuffer, dates: Session['dates'], second: number): void {
  const ofDay = second % DAY_SECONDS;
  line.text(dates[second < DAY_SECONDS ? 0 : 1]);
  line.whole((ofDay / 3600) | 0, ':', 2);
  line.whole(((ofDay / 60) | 0) % 60, ':', 2);
  line.whole(ofDay % 60, ',', 2);
}

/** Appends one session's row, of under 256 bytes. Returns false if it was made unreadable. */
export function writeSession(line: LineBuffer, session: Session, random: Random): boolean {
  const fault = random();
  const load = session.load * 1000;
  writeTime(line, session.dates, session.second);
  writeTime(line, session.dates, session.second + 1 + Math.floor(600 * random() ** 2));
  line.whole(session.concurrent, fault < FAULTS.cutShort ? '\n' : ',');
  if (fault < FAULTS.cutShort) return false;

  if (fault >= FAULTS.missingLoad && fault < FAULTS.missingBytes) line.text('NA,');
  else line.thousandths(Math.round(load * (0.5 + 3 * random())));
  const client = Math.floor(random() * 2 ** 24);
  line.whole(1 + (client % 3), ',');
  line.whole((client >> 4) & 1, ',');
  line.whole(1 + (session.server % 2), ',');

  let total = 0;
  for (const share of SUB_SERVICE_SHARES) {
    const part = Math.round(load * share * (0.8 + 0.4 * random()));
    line.thousandths(part);
    total += part;
  }
  line.thousandths(Math.round(total * 0.6 * random()));
  if (fault < FAULTS.garbled) line.text('#?!,');
  else if (fault < FAULTS.missingLoad) line.text(',');
  else if (fault >= FAULTS.missingBytes && fault < FAULTS.negative) line.text('-1,');
  else line.thousandths(total);

  line.text('172.');
  line.whole(16 + (client >> 20), '.');
  line.whole((client >> 8) & 255, '.');
  line.whole(client & 255, ',');
  line.text('10.0.');
  line.whole(Math.floor(session.server / 250), '.');
  line.whole(1 + (session.server % 250), '\n');
  return fault >= FAULTS.garbled;
}
