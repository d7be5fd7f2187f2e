"""What the driver is asked to do, and how it says no. The same shapes are in ../job.ts."""

from __future__ import annotations

from typing import Any, TypedDict


class Field(TypedDict):
    name: str
    type: str


class RawColumn(Field):
    declared: bool
    # Holds quantities, so 08 is 8.
    numeric: bool
    # Columns that are not in use are passed on unjudged.
    used: bool


class FileGroup(TypedDict):
    """Files that are written alike. All but `paths` is for text."""

    paths: list[str]
    encoding: str
    delimiter: str
    quote: str
    names: list[str]
    # The lines above the first row, of which `header` is the last if there is one.
    preamble: list[str]
    header: str | None
    units: list[str] | None
    totals: list[str] | None
    multiline: bool


class Data(TypedDict):
    format: str
    groups: list[FileGroup]
    columns: list[RawColumn]
    partitions: list[str]
    settings: dict[str, Any]
    missingSpellings: list[str]
    maxRejected: float
    # DuckDB pads the last run of a Parquet page, which Spark's vectorized reader takes for damage.
    writtenByDuckdb: bool


class Value(TypedDict):
    """An expression in DuckDB's SQL, and the setting it came from."""

    setting: str
    sql: str
    text: str


class Derived(TypedDict):
    name: str
    sql: str
    type: str | None


class Feature(TypedDict):
    column: str
    kind: str
    # Its name in the Spark ML pipeline.
    alias: str
    scaled: bool


class FeatureTerm(TypedDict):
    name: str
    aliases: list[str]
    dropLast: bool


class Split(TypedDict):
    test: float
    at: str | float | None
    # `at` as a stored number, under each of date, timestamp and double that it can be read as.
    cuts: dict[str, float]
    time: Value | None
    by: list[Value]


class Tune(TypedDict):
    folds: int
    metric: str | None
    candidates: list[dict[str, Any]]


class SparkJob(TypedDict):
    sharedWorkspace: bool
    keepPrepared: bool
    data: Data
    where: str | None
    prepare: str | None
    prepared: list[Field]
    inputs: list[Field]
    # For each input, the values that the scorer takes for missing ones unless training has seen them.
    placeholders: list[list[str | float]]
    derive: list[Derived]
    label: Value
    weight: Value | None
    baselines: list[Value]
    sample: float
    seed: int
    split: Split
    features: list[Feature]
    terms: list[FeatureTerm]
    numFeatures: int
    keepInvalid: bool
    classifies: bool
    model: dict[str, Any]
    tune: Tune | None


class Refusal(Exception):
    """A failure whose message is written for users. `code` becomes the error's code."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Retype(Exception):
    """Rows beyond those that the job was planned from give some columns another type."""

    def __init__(self, types: dict[str, str]) -> None:
        super().__init__(types)
        self.types = types
