"""Cross-validates each candidate on the training rows, with the feature stages refitted inside each fold."""

from __future__ import annotations

import math
import time
from typing import Any

from dataset import folds_of
from evaluation import regression_metrics, with_predictions
from features import fit_features
from job import Refusal, SparkJob, Tune
from models import fit_model
from pyspark.ml.evaluation import BinaryClassificationEvaluator, MulticlassClassificationEvaluator
from pyspark.sql import DataFrame


def _metric_for(tune: Tune, classes: int) -> str:
    metric = tune["metric"] or ("rmse" if not classes else "areaUnderROC" if classes == 2 else "f1")
    if metric.startswith("area") and classes != 2:
        raise Refusal("invalid_metric", f"tune.metric {metric} needs two classes, and the label has {classes}.")
    return metric


def _measure(scored: DataFrame, metric: str, classes: int) -> float:
    """NaN where the rows leave the metric undefined."""
    if not classes:
        return regression_metrics(scored).get(metric, math.nan)
    settings: dict[str, Any] = {"labelCol": "target", "weightCol": "weight", "metricName": metric}
    if not metric.startswith("area"):
        return MulticlassClassificationEvaluator(**settings).evaluate(scored)
    if scored.select("target").distinct().count() < 2:
        return math.nan
    return BinaryClassificationEvaluator(rawPredictionCol="score", numBins=0, **settings).evaluate(scored)


def search(train: DataFrame, job: SparkJob, tune: Tune, classes: int) -> dict[str, Any]:
    metric, by_time = _metric_for(tune, classes), job["split"]["time"] is not None
    trials: list[dict[str, Any]] = [{"parameters": given, "folds": [], "seconds": 0} for given in tune["candidates"]]
    for fold, (fitting, held_out) in enumerate(folds_of(train, tune["folds"], by_time), start=1):
        print(f"Fold {fold} of {tune['folds']}", flush=True)
        features = fit_features(fitting, job)
        rows, tests = features.transform(fitting), features.transform(held_out)
        for trial in trials:
            started = time.monotonic()
            model = fit_model(rows, features, job, classes, trial["parameters"])
            score = _measure(with_predictions(model, tests, job, classes), metric, classes)
            if math.isnan(score):
                fix = "Use fewer folds or another tune.metric."
                raise Refusal(
                    "invalid_folds", f"{metric} is undefined in fold {fold}, whose rows have one label. {fix}"
                )
            trial["folds"].append(score)
            trial["seconds"] += time.monotonic() - started
    for trial in trials:
        trial["mean"] = sum(trial["folds"]) / tune["folds"]
    sign = 1 if metric in ("rmse", "mse", "mae") else -1
    best = min(range(len(trials)), key=lambda at: sign * trials[at]["mean"])
    return {"metric": metric, "forwardInTime": by_time, "trials": trials, "best": best}
