import type { StageDefinition } from '../../execution/stage.ts';

/** Another name for a column of any type. */
export interface AliasStage {
  type: 'alias';
  input: string;
  output: string;
}

export const aliasStage: StageDefinition<AliasStage> = {
  reads: (spec) => [spec.input],
  compile: (spec, scope) => ({ output: scope.column(spec.input) }),
};
