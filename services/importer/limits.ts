/** What a model may take on disk once downloaded and unpacked, unless the user says otherwise. */
export const DEFAULT_MAX_BYTES = 2 * 2 ** 30;

export const MAX_FILES = 100_000;

/** Files that are parsed whole, and the unpacked data of one Spark stage. */
export const MAX_PARSED_BYTES = 400 * 2 ** 20;

/** Values in the Parquet data of one Spark stage. */
export const MAX_STAGE_VALUES = 100_000_000;

/** Numbers in any vector, and in a matrix that is held in full. */
export const MAX_DENSE_SIZE = 2 ** 24;

/** Weights of a linear stage, which a scorer holds in full however sparsely they were saved: 2 GiB. */
export const MAX_WEIGHTS = 2 ** 28;

/** Numbers in a vector that callers send, of which a scorer holds a chunk of rows. */
export const MAX_INPUT_SIZE = 65_536;

export const MAX_CLASSES = 10_000;

export const MAX_NESTING = 32;
