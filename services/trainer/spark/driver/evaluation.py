"""Sums up predictions over all rows, small enough to send back. The command turns the sums into a report."""

from __future__ import annotations

import math
import sys
from typing import Any

from job import SparkJob
from pyspark.sql import Column, DataFrame
from pyspark.sql.functions import col, expr, lit

# With more different scores than this, they are rounded for the curves and their areas.
MAX_SCORES = 200_000
SCORE_DIGITS = 5
SAMPLE_ROWS = 20_000


def _probabilities(scored: DataFrame) -> Column:
    """Python's own wrapper of this function cannot be imported without pandas."""
    context: Any = scored.sparkSession.sparkContext
    return Column(context._jvm.org.apache.spark.ml.functions.vector_to_array(col("probability")._jc, "float64"))


def with_predictions(model: Any, rows: DataFrame, job: SparkJob, classes: int) -> DataFrame:
    """Only the columns that evaluation needs. `score` is the probability of the second of two classes."""
    scored: DataFrame = model.transform(rows)
    chances = _probabilities(scored) if classes else lit(None).cast("array<double>")
    inputs = [f"input{at}" for at in range(len(job["inputs"]))]
    guesses = [f"guess{at}" for at in range(len(job["baselines"]))]
    own = ["target", "weight", "draw", "prediction", *(["time"] if job["split"]["time"] else [])]
    scored = scored.select(*inputs, *guesses, *own, chances.alias("chances"))
    return scored.withColumn("score", col("chances")[1] if classes == 2 else lit(0.0))


def regression_metrics(scored: DataFrame, prediction: str = "prediction") -> dict[str, float]:
    weight, mean = scored.selectExpr("sum(weight)", "sum(weight * target) / nullif(sum(weight), 0)").collect()[0]
    if not weight:
        return {}
    errors = [f"pow(target - {prediction}, 2)", f"abs(target - {prediction})", f"pow(target - {mean!r}D, 2)"]
    mse, mae, variance = (
        total / weight for total in scored.selectExpr(*(f"sum(weight * {e})" for e in errors)).collect()[0]
    )
    return {"rmse": math.sqrt(mse), "mse": mse, "mae": mae, **({"r2": 1 - mse / variance} if variance > 0 else {})}


def log_loss(scored: DataFrame, classes: int) -> float | None:
    """Clipped as in a local run, and like it over the rows whose class the model knows."""
    least = sys.float_info.epsilon
    chance = f"greatest({least!r}D, least({1 - least!r}D, chances[CAST(target AS INT)]))"
    known = scored.where(col("target") < classes)
    loss: float | None = known.selectExpr(f"-sum(weight * ln({chance})) / nullif(sum(weight), 0)").collect()[0][0]
    return loss


def tally(scored: DataFrame, classes: int, prediction: str = "prediction", score: str = "score") -> dict[str, Any]:
    """A regressor's metrics, or a classifier's rows as `[label, prediction, score, weight]`, with like ones merged."""
    if not classes:
        return {"metrics": regression_metrics(scored, prediction)}

    def groups(by: str) -> DataFrame:
        return scored.groupBy("target", expr(prediction).alias("given"), expr(by).alias("rank")).agg(
            expr("sum(weight)")
        )

    rows = groups(score).take(MAX_SCORES + 1)
    if len(rows) > MAX_SCORES:
        rows = groups(f"round({score}, {SCORE_DIGITS})").collect()
    loss = log_loss(scored, classes) if prediction == "prediction" else None
    return {"groups": sorted(list(row) for row in rows), "logLoss": loss}


def tally_baselines(scored: DataFrame, job: SparkJob, classes: int, naive: float) -> list[dict[str, Any]]:
    """The naive one first. It stands in wherever a named one has no answer."""
    predictions = [f"{naive!r}D", *(f"coalesce(guess{at}, {naive!r}D)" for at in range(len(job["baselines"])))]
    return [tally(scored, classes, prediction, prediction) for prediction in predictions]


def sample_of(scored: DataFrame, count: int, held_out: bool) -> DataFrame:
    """Raw inputs beside Spark's answers, from which the command checks its own and builds the drift profile."""
    return scored.where(col("draw") < SAMPLE_ROWS / max(count, 1)).withColumn("heldOut", lit(held_out))
