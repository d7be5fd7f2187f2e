"""Writes cases of XGBoost's and SynapseML's Spark stages, whose jars come from Maven Central."""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from random import Random
from typing import Any

from pyspark.ml.wrapper import JavaParams
from pyspark.sql import DataFrame, SparkSession
from spark_scoring import start_spark
from spark_small_cases import COLUMNS, assembler, record, rows_of, training_frame

SYNAPSE = [
    "com.microsoft.azure:synapseml-lightgbm_2.12:1.0.11",
    "com.microsoft.azure:synapseml-core_2.12:1.0.11",
    "com.microsoft.ml.lightgbm:lightgbmlib:3.3.510",
    "io.spray:spray-json_2.12:1.3.5",
    "org.scalactic:scalactic_2.12:3.2.14",
]
JARS = {
    2: ["ml.dmlc:xgboost4j-spark_2.12:2.1.4", "ml.dmlc:xgboost4j_2.12:2.1.4", *SYNAPSE],
    3: ["ml.dmlc:xgboost4j-spark_2.12:3.0.4"],
}
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "foresail/jars"


def jar(artifact: str) -> str:
    _, name, version = artifact.split(":")
    path = CACHE / f"{name}-{version}.jar"
    if not path.exists():
        command = ["mvn", "-q", "-B", "dependency:copy", f"-Dartifact={artifact}", f"-DoutputDirectory={CACHE}"]
        subprocess.run(command, check=True)
    return str(path)


class JavaPipeline:
    """An assembler and then a model that only the JVM has a class for."""

    def __init__(self, spark: SparkSession, estimator: Any, frame: DataFrame) -> None:
        stages = spark.sparkContext._gateway.new_array(spark._jvm.org.apache.spark.ml.PipelineStage, 2)
        stages[0], stages[1] = JavaParams._to_java(assembler()), estimator
        self.spark = spark
        self.fitted = spark._jvm.org.apache.spark.ml.Pipeline().setStages(stages).fit(frame._jdf)

    def transform(self, frame: DataFrame) -> DataFrame:
        return DataFrame(self.fitted.transform(frame._jdf), self.spark)

    def save(self, path: str) -> None:
        self.fitted.save(path)


def xgboost(spark: SparkSession, release: int, kind: str, **parameters: Any) -> Any:
    package = spark._jvm.ml.dmlc.xgboost4j.scala.spark
    common = {"num_round": 5, "max_depth": 3, "num_workers": 1, "nthread": 1}
    if release == 2:
        common["tracker_conf"] = package.TrackerConf(0, "127.0.0.1", 0)
    estimator = getattr(package, kind)(spark._jvm.PythonUtils.toScalaMap({**common, **parameters}))
    return estimator if release == 2 else estimator.setRabitTrackerHostIp("127.0.0.1")


def estimators(spark: SparkSession, release: int) -> dict[str, Any]:
    lenient = {"allow_non_zero_for_missing": True} if release == 2 else {}
    multiclass = {"objective": "multi:softprob", "num_class": 3}
    found = {
        "xgboost-zeros": xgboost(spark, release, "XGBoostClassifier", objective="binary:logistic")
        .setMissing(0.0)
        .setLabelCol("half"),
        "xgboost-sparse": xgboost(spark, release, "XGBoostClassifier", **multiclass, **lenient)
        .setMissing(-1.0)
        .setLabelCol("third"),
    }
    if release == 2:
        regressor = xgboost(spark, release, "XGBoostRegressor", objective="count:poisson", **lenient)
        found["xgboost-columns"] = regressor.setFeaturesCol(column_names(spark)).setMissing(-1.0).setLabelCol("amount")
        package = spark._jvm.com.microsoft.azure.synapse.ml.lightgbm
        for name, estimator, label in [
            ("binary", package.LightGBMClassifier(), "half"),
            ("multiclass", package.LightGBMClassifier().setObjective("multiclass").setNumIterations(60), "third"),
            ("regressor", package.LightGBMRegressor().setObjective("poisson").setNumIterations(4), "amount"),
        ]:
            found[f"lightgbm-{name}"] = estimator.setNumTasks(1).setNumThreads(1).setMinDataInLeaf(5).setLabelCol(label)
    return found


def column_names(spark: SparkSession) -> Any:
    names = spark.sparkContext._gateway.new_array(spark._jvm.String, len(COLUMNS))
    for at, name in enumerate(COLUMNS):
        names[at] = name
    return names


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--xgboost", type=int, choices=JARS, required=True, help="its major release")
    args = parser.parse_args()
    paths = ":".join(jar(artifact) for artifact in JARS[args.xgboost])
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    os.environ["PYSPARK_SUBMIT_ARGS"] = f"--driver-class-path {paths} pyspark-shell"
    spark = start_spark(args.out)
    random = Random(args.seed)
    frame = training_frame(spark, random)
    for name, estimator in estimators(spark, args.xgboost).items():
        folder = args.out / f"{name}-{args.xgboost}"
        if not (folder / "case.json").exists():
            tolerance = 1e-5 if name.startswith("xgboost") else 1e-9
            # 3.0.4 trains on sparse vectors, and throws when asked to predict one.
            rows = [row for row in rows_of(random, 80) if args.xgboost == 2 or sum(map(bool, row.values())) > 2]
            record(spark, folder, JavaPipeline(spark, estimator, frame), rows, tolerance)
    spark.stop()


if __name__ == "__main__":
    main()
