"""The six model types as Spark ML estimators. A pipeline file's parameters already have Spark's names."""

from __future__ import annotations

from typing import Any

import numpy as np
from features import Features
from job import Refusal, SparkJob
from pyspark.ml.classification import GBTClassifier, LogisticRegression, RandomForestClassifier
from pyspark.ml.regression import GBTRegressor, LinearRegression, RandomForestRegressor
from pyspark.ml.stat import Summarizer
from pyspark.sql import DataFrame
from pyspark.sql.functions import col

ESTIMATORS: dict[str, Any] = {
    "logistic-regression": LogisticRegression,
    "linear-regression": LinearRegression,
    "random-forest-classifier": RandomForestClassifier,
    "random-forest-regressor": RandomForestRegressor,
    "gbt-classifier": GBTClassifier,
    "gbt-regressor": GBTRegressor,
}


def _check_classes(kind: str, parameters: dict[str, Any], classes: int) -> None:
    thresholds, threshold = parameters.get("thresholds"), parameters.get("threshold", 0.5)
    if classes > 2 and (kind == "gbt-classifier" or parameters.get("family") == "binomial"):
        raise Refusal("too_many_classes", f"This {kind} takes two classes and the label has {classes}.")
    if thresholds and len(thresholds) != classes:
        raise Refusal("invalid_parameter", f"model.thresholds has {len(thresholds)} numbers for {classes} classes.")
    if threshold != 0.5 and (thresholds or classes > 2):
        raise Refusal("invalid_parameter", "model.threshold is for two classes, and in place of model.thresholds.")


def fit_model(rows: DataFrame, features: Features, job: SparkJob, classes: int, overrides: dict[str, Any]) -> Any:
    """`rows` have been through `features`, and have the class index or the amount in `target`."""
    parameters = {**job["model"], **overrides}
    kind = parameters.pop("type")
    _check_classes(kind, parameters, classes)
    if kind.endswith("-regression"):
        # Spark's multinomial models ignore `threshold`, and it refuses one that disagrees with `thresholds`.
        threshold = parameters.pop("threshold", 0.5)
        if threshold != 0.5:
            parameters["thresholds"] = [1 - threshold, threshold]
    else:
        parameters["maxBins"] = max(parameters["maxBins"], features.arity)
        parameters["featureSubsetStrategy"] = str(parameters["featureSubsetStrategy"])
        parameters.setdefault("seed", job["seed"])
    if share := parameters.pop("validationFraction", 0):
        rows = rows.withColumn("validation", col("draw") < share)
        parameters["validationIndicatorCol"] = "validation"
    if job["weight"]:
        rows = rows.where("weight > 0")
        parameters["weightCol"] = "weight"
    if classes:
        rows = rows.withMetadata("target", {"ml_attr": {"type": "nominal", "num_vals": classes}})
    thresholds = parameters.pop("thresholds", None)
    model = ESTIMATORS[kind](labelCol="target", **parameters).fit(rows)
    return model.setThresholds(thresholds) if thresholds else model


def importance_of(model: Any, rows: DataFrame, features: Features) -> list[dict[str, Any]]:
    """Each term's share of the fall in impurity, or of the Euclidean lengths of the standardized coefficients."""
    trees = hasattr(model, "featureImportances")
    if trees:
        parts = model.featureImportances.toArray()
    else:
        weights = model.coefficientMatrix if hasattr(model, "coefficientMatrix") else model.coefficients
        deviations = rows.select(Summarizer.std(col("features"), col("weight"))).collect()[0][0].toArray()
        parts = np.square(np.atleast_2d(weights.toArray()) * deviations).sum(axis=0)
    sizes, start = [], 0
    for name, width in features.layout:
        part = float(parts[start : start + width].sum())
        sizes.append((part if trees else part**0.5, name))
        start += width
    total = sum(size for size, _ in sizes) or 1
    return [{"feature": name, "importance": size / total} for size, name in sorted(sizes, reverse=True)]
