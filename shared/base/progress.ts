/** How long work reports itself. `done` and `total` count whatever the step works through: rows, trees, files. */
export type Progress = (step: string, done?: number, total?: number) => void;

export const noProgress: Progress = () => {};
