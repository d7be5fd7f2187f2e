import type { AssemblerStage } from '../../../../shared/model/stages/specs.ts';
import type { VectorStorage } from '../../../../shared/model/stages/transforms/storage.ts';
import type { Builder } from '../../plan/builder.ts';
import { type Column, expectSize, nominalOf, sizeOf, vectorColumn } from '../../plan/column.ts';
import type { Step } from '../../plan/step.ts';
import { Unsupported } from '../../problems.ts';
import { compressed, invalidHandling, type Translator } from '../column-steps.ts';

/** A column that is, or may yet turn out to be, a number or a vector. */
function numeric(builder: Builder, name: string): Column {
  const column = builder.column(name);
  return column.type === undefined || column.type === 'vector' ? column : builder.number(name);
}

function joinedNominal(columns: readonly Column[]): [number, number][] {
  let end = 0;
  return columns.flatMap((column) => {
    const start = end;
    end += sizeOf(column);
    return nominalOf(column).map(([position, categories]): [number, number] => [start + position, categories]);
  });
}

function joinedNames(columns: readonly Column[]): string[] {
  return columns.flatMap((column) => {
    if (column.type !== 'vector') return column.name;
    const names = column.names?.() ?? [];
    return Array.from({ length: sizeOf(column) }, (_, at) => `${column.name}_${names[at] ?? at}`);
  });
}

/** Gives an encoded null index the assembler's own handling. Returns the column to assemble in its place. */
function adoptNulls(builder: Builder, { name, nullIndex }: Column, invalid: AssemblerStage['invalid']): string {
  if (!nullIndex || invalid === 'error') return name;
  nullIndex.missing = invalid;
  if (invalid === 'skip') return name;
  builder.add({ type: 'blank', input: name, output: `${name}:blank`, whenNull: nullIndex.input });
  return `${name}:blank`;
}

export function assemblerStep(source: string, stage: AssemblerStage, storage?: VectorStorage): Step {
  const { inputs, output, invalid } = stage;
  return {
    source,
    footprint: () => ({ reads: inputs, writes: [output] }),
    translate(builder) {
      const columns = inputs.map((name) => numeric(builder, name));
      builder.add(
        { ...stage, inputs: columns.map((column) => adoptNulls(builder, column, invalid)) },
        vectorColumn(
          output,
          columns.flatMap(({ extents }) => extents),
          {
            storage,
            nominal: () => joinedNominal(columns),
            names: () => joinedNames(columns),
          },
        ),
      );
    },
  };
}

export const vectorAssembler: Translator = (saved) => [
  assemblerStep(
    saved.source,
    {
      type: 'assembler',
      inputs: saved.params.strings('inputCols'),
      output: saved.outputColumn,
      invalid: invalidHandling(saved),
      ...(saved.since(2, 4) ? {} : { allowNaN: true }),
    },
    compressed(saved, saved.outputColumn),
  ),
];

export const vectorSizeHint: Translator = ({ source, params }) => {
  const input = params.string('inputCol');
  return [
    {
      source,
      footprint: () => ({ reads: [input], writes: [input] }),
      translate: (builder) => expectSize(builder.vector(input), params.integer('size', 1)),
    },
  ];
};

export const interaction: Translator = (saved) => {
  const inputs = saved.params.strings('inputCols');
  const output = saved.outputColumn;
  function translate(builder: Builder): void {
    const columns = inputs.map((name) => numeric(builder, name));
    const nominal = columns.map((column) => nominalOf(column).filter(([, categories]) => categories > 1));
    const storage = columns.map((column) => (column.type === 'vector' && column.storage) || null);
    if (columns.some(({ type }, at) => type === 'vector' && nominal[at].length > 0 && !storage[at])) {
      throw new Unsupported(
        'its result for category 0 depends on whether Spark stores an input as sparse, which is not known',
      );
    }
    const widths = columns.map((column, at) => nominal[at].reduce((sum, [, count]) => sum + count - 1, sizeOf(column)));
    const size = widths.reduce((product, width) => product * width, 1);
    builder.add(
      { type: 'interaction', inputs, output, nominal, storage },
      vectorColumn(output, size, { storage: compressed(saved, output) }),
    );
  }
  return [
    { source: saved.source, part: 'interaction', footprint: () => ({ reads: inputs, writes: [output] }), translate },
  ];
};
