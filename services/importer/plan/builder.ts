import { type Field, type FieldType, isNumberType } from '../../../shared/model/frame/types.ts';
import type { Stage } from '../../../shared/model/stages/index.ts';
import { misfit } from '../problems.ts';
import type { Column, Extent } from './column.ts';
import type { Predictor } from './step.ts';

/** Thrown when a later stage shows an input's guessed type to be wrong, so that translation starts again with it. */
export class Retype extends Error {
  readonly field: Field;

  constructor(field: Field) {
    super(`"${field.name}" is a ${field.type}`);
    this.field = field;
  }
}

export interface PlacedStage {
  stage: Stage;
  /** Absent for a stage that belongs with whatever follows it. */
  part?: string;
}

/** Collects the stages of a pipeline under translation. A column that nothing has written yet is one of its inputs. */
export class Builder {
  readonly stages: PlacedStage[] = [];
  readonly inputs = new Map<string, Column>();
  readonly notes: string[] = [];
  /** What was assumed. These stay with the bundle. */
  readonly warnings: string[] = [];
  /** What the user says that XGBoost took as missing. */
  missing: number | undefined;
  /** The library of each booster among the steps. */
  readonly boosters: string[] = [];
  /** Set by a step whose original works in float32. */
  tolerance: number | undefined;
  part: string | undefined;
  /** The latest model among the stages. */
  predictor: Predictor | undefined;
  private readonly columns = new Map<string, Column>();
  /** Types that are not guesses. */
  readonly stated: ReadonlyMap<string, Field>;
  /** Inputs that an indexer's labels show to be doubles. */
  readonly shownDoubles = new Set<string>();
  /** How many columns the user named for the vector input. */
  readonly namedColumns: number | undefined;

  constructor(stated: readonly Field[], namedColumns?: number) {
    this.namedColumns = namedColumns;
    this.stated = new Map(stated.map((field) => [field.name, field]));
  }

  /** Every column met so far, inputs included. */
  known(): Column[] {
    return [...this.columns.values()];
  }

  add(stage: Stage, output?: Column): void {
    this.stages.push({ stage, part: this.part });
    if (output) this.define(output);
  }

  define(column: Column): void {
    // Whatever was stored as the column that this one replaces can no longer be told from it.
    for (const other of this.columns.has(column.name) ? this.columns.values() : []) {
      if (typeof other.storage === 'object' && other.storage.compressed === column.name) other.storage = undefined;
    }
    this.columns.set(column.name, column);
  }

  /** A column of any type; an input stays untyped. */
  column(name: string): Column {
    const column = this.columns.get(name) ?? this.newInput(name);
    column.type ??= this.inputOf(column)?.type;
    return column;
  }

  number(name: string): Column {
    return this.typed(name, 'double');
  }

  vector(name: string): Column {
    return this.typed(name, 'vector');
  }

  /** A column of the given kind, any number type standing for any other. An untyped input takes exactly this type. */
  typed(name: string, type: FieldType): Column {
    const column = this.column(name);
    if (column.type === undefined) {
      column.type = type;
      const input = this.inputOf(column);
      if (input) input.type = type;
      if (type !== 'vector') column.extents[0].width = 1;
    }
    if (column.type === type || (isNumberType(column.type) && isNumberType(type))) return column;
    if (type !== 'vector') this.correctGuess(column, type);
    throw misfit(`It needs "${name}" to be of type ${type}, not ${column.type}.`);
  }

  /** Starts again if the column's type was only guessed. */
  correctGuess({ typeFrom }: Column, type: FieldType): void {
    if (typeFrom !== undefined && !this.stated.has(typeFrom)) throw new Retype({ name: typeFrom, type });
  }

  /** For a double that may have been an integer in Spark: the input whose type would settle that. */
  guessBehind({ type, typeFrom, guessedFrom = typeFrom }: Column): string | undefined {
    if (type !== 'double' || guessedFrom === undefined) return undefined;
    return this.stated.has(guessedFrom) || this.shownDoubles.has(guessedFrom) ? undefined : guessedFrom;
  }

  private inputOf({ typeFrom }: Column): Column | undefined {
    return typeFrom === undefined ? undefined : this.inputs.get(typeFrom);
  }

  private newInput(name: string): Column {
    const { type, size } = this.stated.get(name) ?? {};
    const extent: Extent = {
      width: type === undefined || type === 'vector' ? size : 1,
      open: {
        column: name,
        mayBeNumber: () => column.type === undefined,
        settle(width) {
          column.type ??= width === 1 ? 'double' : 'vector';
        },
      },
    };
    const column: Column = { name, type, extents: [extent], typeFrom: name, storage: 'dense' };
    this.inputs.set(name, column);
    this.define(column);
    return column;
  }
}
