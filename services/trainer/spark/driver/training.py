"""One job from files to a saved PipelineModel, with a sample of its predictions and the sums for its report."""

from __future__ import annotations

from typing import Any

from dataset import labelled_rows, odd_values, prepare, split_rows
from evaluation import sample_of, tally, tally_baselines, with_predictions
from features import fit_features
from job import Refusal, SparkJob
from labels import classes_of, encode_labels
from models import fit_model, importance_of
from pyspark import StorageLevel
from pyspark.ml import PipelineModel
from pyspark.sql import DataFrame, SparkSession
from reading import read_data
from statements import translate_job
from tuning import search
from workspace import Workspace


def _require_answers(train: DataFrame, job: SparkJob) -> None:
    for at, baseline in enumerate(job["baselines"]):
        if not train.where(f"guess{at} IS NOT NULL").take(1):
            raise Refusal("invalid_baseline", f"{baseline['setting']} never gives a possible label.")


def train(spark: SparkSession, job: SparkJob, workspace: Workspace) -> None:
    result = workspace.result
    if not job["sharedWorkspace"] and not spark.sparkContext.master.startswith("local"):
        advice = "Give the target a workspace: a folder or blob URL that this machine and the cluster both reach."
        raise Refusal("invalid_target", f"Spark's master is {spark.sparkContext.master}. {advice}")
    statements = translate_job(job)

    with workspace.step("read", "Reading the data"):
        data = read_data(spark, job["data"], result)
    with workspace.step("prepare", "Preparing the data"):
        prepared = prepare(spark, data, job, statements)
        if job["keepPrepared"]:
            prepared.write.parquet(f"{workspace.url}/prepared")
            prepared = spark.read.parquet(f"{workspace.url}/prepared")
        rows = labelled_rows(prepared, job, statements, f"{workspace.url}/rows", result)
    with workspace.step("split", "Splitting the rows"):
        training, test, train_count, test_count = split_rows(rows, job, statements)
        labels, naive = classes_of(training, job)
        training, test, classes = encode_labels(training, job, labels), encode_labels(test, job, labels), len(labels)
        _require_answers(training.unionByName(test), job)

    chosen: dict[str, Any] = {}
    if tune := job["tune"]:
        with workspace.step("tune", f"Tuning {len(tune['candidates'])} settings"):
            result["tuning"] = search(training, job, tune, classes)
            chosen = tune["candidates"][result["tuning"]["best"]]
    with workspace.step("fit", f"Fitting {job['model']['type']} to {train_count:,} rows"):
        features = fit_features(training, job)
        for name in features.empty:
            workspace.warn(f'"{name}" is missing in every training row, so it has no effect.')
        fitting = features.transform(training)
        model = fit_model(fitting, features, job, classes, chosen)
        if features.arity > {**job["model"], **chosen}.get("maxBins", features.arity):
            result["maxBins"] = features.arity
        PipelineModel([*features.stages, model]).save(f"{workspace.url}/model")

    with workspace.step("evaluate", "Evaluating"):
        trained, tested = (
            with_predictions(model, side, job, classes).persist(StorageLevel.MEMORY_AND_DISK)
            for side in (fitting, features.transform(test))
        )
        scored = tested.count() if test_count else 0
        if test_count and not scored:
            raise Refusal("no_rows", f"The model can score none of the {test_count} test rows.")
        sample = sample_of(trained, train_count, False).unionByName(sample_of(tested, scored, True))
        sample.repartition(1).sortWithinPartitions("draw").write.parquet(f"{workspace.url}/sample")
        result["fitted"] = {
            "labelType": statements.label_kind,
            "timeType": statements.time_kind,
            "classes": labels,
            "rows": {"train": train_count, "test": scored, "unscored": test_count - scored},
            "train": tally(trained, classes),
            "test": tally(tested, classes) if scored else None,
            "baselines": tally_baselines(tested if scored else trained, job, classes, naive),
            "oddValues": odd_values(rows, job),
            "importance": importance_of(model, fitting, features),
        }
