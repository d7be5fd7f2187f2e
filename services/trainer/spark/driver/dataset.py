"""From the table `data` to labelled rows, each with the `key` that places it in the split."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from job import Refusal, SparkJob
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.functions import col
from records import trimmed
from sql_terms import INFINITY, SPARK_TYPES, identifier, literal
from statements import Statements

# Quantiles are exact up to about 50,000 rows, and beyond that off by at most this share of the rows.
RANK_ERROR = 1e-5
EXAMPLES = 10


def prepare(spark: SparkSession, data: DataFrame, job: SparkJob, statements: Statements) -> DataFrame:
    """The columns in use, in the types that DuckDB gives them."""
    for query in filter(None, [statements.where, statements.prepare]):
        data.createOrReplaceTempView("data")
        data = spark.sql(query)
    columns = []
    for field in job["prepared"]:
        name = identifier(field["name"].lower())
        value = f"CAST({name} AS {SPARK_TYPES[field['type']]})"
        columns.append(
            f"{f'IF(isnan({value}), NULL, {value})' if field['type'] in ('double', 'float') else value} AS {name}"
        )
    return data.selectExpr(*columns)


def _fault(job: SparkJob, statements: Statements) -> str:
    checks = [
        (f"abs({f['alias']}) = {INFINITY}", f["column"], "a finite number")
        for f in job["features"]
        if f["kind"] == "numeric"
    ]
    for at, field in enumerate(job["inputs"]):
        if field["type"] in ("double", "float"):
            checks.append((f"abs(input{at}) = {INFINITY}", field["name"], "a finite number"))
    if statements.label_kind != "string":
        checks.append((f"abs(label) >= {INFINITY}", job["label"]["text"], "a finite label"))
    if time := job["split"]["time"]:
        checks.append((f"time IS NULL OR abs(time) >= {INFINITY}", time["text"], "a time"))
    if weight := job["weight"]:
        checks.append(
            (f"weight IS NULL OR weight < 0 OR weight >= {INFINITY}", weight["text"], "a weight of 0 or more")
        )
    whens = [
        f"WHEN {when} THEN named_struct('column', {literal(column)}, 'reason', 'training needs {need}')"
        for when, column, need in checks
    ]
    return f"CASE WHEN false THEN named_struct('column', '', 'reason', '') {' '.join(whens)} END"


def _draw(values: str, seed: int) -> str:
    return f"shiftrightunsigned(xxhash64({values}, {seed}L), 11) / {2**53}D"


def _keyed(rows: DataFrame, job: SparkJob) -> DataFrame:
    """Each draw follows from the row's values and from which copy of them it is, not from its place in a file."""
    identity = ", ".join(["label", "weight", *(f"input{at}" for at in range(len(job["inputs"])))])
    rows = rows.selectExpr("*", f"xxhash64({identity}) AS hash")
    rows = rows.selectExpr("*", "row_number() OVER (PARTITION BY hash ORDER BY hash) AS copy")
    key = "time" if job["split"]["time"] else _draw("`group`" if job["split"]["by"] else "hash, copy", job["seed"])
    draws = [f"{_draw(f'{literal(use)}, hash, copy', job['seed'])} AS {use}" for use in ("sampling", "draw")]
    return rows.selectExpr("*", f"{key} AS key", *draws)


def labelled_rows(
    prepared: DataFrame, job: SparkJob, statements: Statements, scratch: str, result: dict[str, Any]
) -> DataFrame:
    """Notes in `result` the rows `prepared`, and those among them that are `unlabelled` or `unusable`."""
    rows = prepared
    for columns in statements.steps:
        rows = rows.selectExpr(*columns)
    rows = _keyed(rows.selectExpr("*", f"IF(label IS NULL, NULL, {_fault(job, statements)}) AS fault"), job)
    # Written out, the rows survive the loss of an executor, and Spark ML no longer plans `prepare` at every step.
    rows.write.parquet(scratch)
    rows = rows.sparkSession.read.parquet(scratch)
    rows.sparkSession.catalog.clearCache()
    total, labelled, unusable = rows.selectExpr("count(*)", "count(label)", "count(fault)").collect()[0]
    faults = rows.where("fault IS NOT NULL").select("fault.*").take(EXAMPLES) if unusable else []
    examples = [fault.asDict() for fault in faults]
    result.update(prepared=total, unlabelled=total - labelled, unusable={"count": unusable, "examples": examples})
    if labelled == 0:
        cause = f"the label {job['label']['text']} is null in all {total} of them" if total else "none were prepared"
        raise Refusal("no_rows", f"No rows are left to train on: {cause}.")
    allowed = job["data"]["maxRejected"]
    if unusable > allowed * labelled or unusable == labelled:
        limit = f"more than the share of {allowed} that data.maxRejected allows"
        first = f"In {examples[0]['column']}, {examples[0]['reason']}."
        raise Refusal(
            "too_many_rejected", f"{unusable} of {labelled} prepared rows cannot be trained on, {limit}. {first}"
        )
    rows = rows.where("label IS NOT NULL AND fault IS NULL")
    sample, usable = job["sample"], labelled - unusable
    if sample == 1 or sample >= usable:
        return rows
    cut = sample if sample < 1 else _cuts(rows, "sampling", [sample / usable])[0]
    return rows.where(col("sampling") < cut)


def odd_values(rows: DataFrame, job: SparkJob) -> list[list[str | float]]:
    """What each input holds that the scorer must not tidy away: placeholders, and one value with spaces around it."""
    found = []
    for at, field in enumerate(job["inputs"]):
        name, placeholders = f"input{at}", job["placeholders"][at]
        listed = ", ".join(literal(value) if isinstance(value, str) else f"{value!r}D" for value in placeholders)
        held = f"collect_set(IF({name} IN ({listed}), {name}, NULL))" if listed else "array()"
        padded = f"array(min(IF({trimmed(name)} <> {name}, {name}, NULL)))"
        found.append(f"concat({held}, {padded})" if field["type"] == "string" else held)
    row = rows.selectExpr("count(*)", *found).collect()[0]
    return [[value for value in values if value is not None] for values in row[1:]]


def _cuts(rows: DataFrame, column: str, shares: list[float]) -> list[float]:
    """Values that divide the rows at these shares of their number. Rows with equal values are never parted."""
    count = rows.count()
    ranks = [math.floor(share * count + 0.5) for share in shares]
    found = rows.approxQuantile(column, [min(1.0, (rank + 0.5) / max(count, 1)) for rank in ranks], RANK_ERROR)
    return [found[at] if rank < count else math.inf for at, rank in enumerate(ranks)]


def split_rows(rows: DataFrame, job: SparkJob, statements: Statements) -> tuple[DataFrame, DataFrame, int, int]:
    """The training rows and the test rows, and how many there are of each."""
    split, kind = job["split"], statements.time_kind or ""
    cut: float | None
    if split["at"] is None:
        cut, cause = _cuts(rows, "key", [1 - split["test"]])[0], f"split.test is {split['test']}"
    else:
        cut, cause = (
            split["cuts"].get(kind if kind in ("date", "timestamp") else "double"),
            f"split.at is {split['at']}",
        )
        if cut is None:
            raise Refusal("invalid_split", f"{cause}, which is not of type {kind}.")
    counts = {row[0]: row[1] for row in rows.groupBy(col("key") >= cut).count().collect()}
    train, test = counts.get(False, 0), counts.get(True, 0)
    if train == 0 or (test == 0 and split["test"] > 0):
        side = "train" if train == 0 else "test"
        raise Refusal("no_rows", f"No rows are left to {side} on: {cause} and there are {train + test} rows.")
    return rows.where(col("key") < cut), rows.where(col("key") >= cut), train, test


def folds_of(train: DataFrame, folds: int, by_time: bool) -> Iterator[tuple[DataFrame, DataFrame]]:
    """By time, each fold trains on the blocks before the one it is tested on. Otherwise on all the others."""
    blocks = folds + by_time
    cuts = _cuts(train, "key", [at / blocks for at in range(blocks + 1)])
    if len(set(cuts)) < len(cuts):
        raise Refusal("invalid_folds", f"There are too few training rows, or too many alike, for {folds} folds.")
    for block in range(blocks - folds, blocks):
        before, after = col("key") < cuts[block], col("key") >= cuts[block + 1]
        yield train.where(before if by_time else before | after), train.where(~before & ~after)
