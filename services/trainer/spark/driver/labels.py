"""Turns labels and baselines into what Spark ML takes: `target`, a class index or an amount."""

from __future__ import annotations

from typing import Any

from job import Refusal, SparkJob
from pyspark.sql import DataFrame
from pyspark.sql.functions import expr
from sql_terms import INFINITY, literal

MAX_CLASSES = 1000
# Fractional labels with more different values than this are amounts.
MAX_FRACTIONAL_CLASSES = 20


def classes_of(train: DataFrame, job: SparkJob) -> tuple[list[Any], float]:
    """The label's values in ascending order (none for a regressor), and the naive prediction."""
    name = job["label"]["text"]
    if not job["classifies"]:
        mean = train.selectExpr("sum(label * weight) / nullif(sum(weight), 0)").collect()[0][0]
        if mean is None:
            raise Refusal("invalid_weight", "Every training row has weight 0.")
        return [], mean
    weights = {row[0]: row[1] for row in train.groupBy("label").agg(expr("sum(weight)")).take(MAX_CLASSES + 1)}
    fractional = any(isinstance(value, float) and not value.is_integer() for value in weights)
    most = MAX_FRACTIONAL_CLASSES if fractional else MAX_CLASSES
    if len(weights) > most:
        fix = "To predict an amount use a regressor; otherwise make the label a condition or a CASE."
        raise Refusal("too_many_classes", f"The label {name} has over {most} different values. {fix}")
    if sum(weight > 0 for weight in weights.values()) < 2:
        raise Refusal("one_class", f"The label {name} has one value in all training rows. A classifier needs two.")
    # Text is in JavaScript's order, as it is in a local model.
    classes = sorted(weights, key=lambda value: value.encode("utf-16-be") if isinstance(value, str) else value)
    return classes, float(classes.index(max(classes, key=weights.__getitem__)))


def encode_labels(rows: DataFrame, job: SparkJob, classes: list[Any]) -> DataFrame:
    """A label that training never saw gets one index past the last. A baseline that gives no class is null."""
    values = ", ".join(literal(value) if isinstance(value, str) else f"{value!r}D" for value in classes)

    def encoded(column: str) -> str:
        if classes:
            return f"CAST(nullif(array_position(array({values}), {column}), 0) - 1 AS DOUBLE)"
        return f"IF(abs({column}) < {INFINITY}, {column}, NULL)"

    baselines = [f"{encoded(f'baseline{at}')} AS guess{at}" for at in range(len(job["baselines"]))]
    return rows.selectExpr("*", f"coalesce({encoded('label')}, {len(classes)}D) AS target", *baselines)
