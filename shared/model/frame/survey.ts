import { chooseOrder, type OrderChoice, orderClues, orderProofs } from './date-text.ts';
import { chooseMark, MARK_CLUES, type MarkChoice, markClues, provenMarks, splitAmount } from './number-text.ts';
import { type DecimalMark, type InputSpelling, isMissingText, type Proof, type Separator } from './spelling.ts';
import type { FieldType } from './types.ts';

/** No number or date is written longer, and the limit bounds what the patterns can cost. */
export const MAX_SPELLING_LENGTH = 100;

export interface SurveyedInput {
  type: FieldType;
  spelling: InputSpelling;
  values(): Iterable<unknown>;
}

/** One input's values as clue bits, and the commonest unit among them. */
interface Findings {
  seen: number;
  unit?: string;
}

const holdsNumbers = (type: FieldType): boolean => type === 'double' || type === 'float' || type === 'integer';
const holdsTimes = (type: FieldType): boolean => type === 'date' || type === 'timestamp';

function examine({ type, spelling, values }: SurveyedInput): Findings {
  let seen = 0;
  const units = new Map<string, number>();
  for (const value of values()) {
    if (typeof value === 'number' && holdsNumbers(type) && spelling.decimal !== ',') {
      seen |= markClues(String(value)) & MARK_CLUES.point;
    }
    const text = typeof value === 'string' ? value.trim() : '';
    if (isMissingText(text, spelling.missing) || text.length > MAX_SPELLING_LENGTH) continue;
    if (holdsTimes(type)) {
      seen |= orderClues(text);
      continue;
    }
    const { number, unit } = splitAmount(text);
    seen |= markClues(number);
    if (unit) units.set(unit, (units.get(unit) ?? 0) + 1);
  }
  return { seen, unit: [...units].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1))[0]?.[0] };
}

/**
 * What the values of one request show of their decimal marks, units and date orders, as a pass over a file would. It is
 * made only when a value needs it, which no JSON number and no ISO date does.
 */
export class Survey {
  private readonly findings: (Findings | undefined)[];
  private readonly marks = new Map<number, MarkChoice>();
  private readonly orders = new Map<string, OrderChoice>();
  private markProofs: Proof<DecimalMark>[] | undefined;

  constructor(
    private readonly inputs: readonly SurveyedInput[],
    private readonly eitherMark: boolean,
  ) {
    this.findings = inputs.map(() => undefined);
  }

  unit(at: number): string | undefined {
    return this.inputs[at].spelling.unit ?? this.of(at).unit;
  }

  mark(at: number): MarkChoice {
    const known = this.marks.get(at);
    if (known) return known;
    this.markProofs ??= this.inputs.flatMap(({ type, spelling }, other) => {
      const marks = holdsNumbers(type) ? provenMarks(this.of(other).seen) : [];
      return marks.length === 1 ? { found: marks[0], trained: spelling.decimal } : [];
    });
    const trained = this.inputs[at].spelling.decimal;
    const choice = chooseMark(this.of(at).seen, { eitherMark: this.eitherMark, elsewhere: this.markProofs, trained });
    this.marks.set(at, choice);
    return choice;
  }

  order(at: number, separator: Separator): OrderChoice {
    const known = this.orders.get(separator + at);
    if (known) return known;
    const elsewhere = this.inputs.flatMap(({ type, spelling }, other) =>
      holdsTimes(type) ? orderProofs(this.of(other).seen, spelling) : [],
    );
    const choice = chooseOrder(this.of(at).seen, separator, elsewhere, this.inputs[at].spelling);
    this.orders.set(separator + at, choice);
    return choice;
  }

  private of(at: number): Findings {
    this.findings[at] ??= examine(this.inputs[at]);
    return this.findings[at];
  }
}
