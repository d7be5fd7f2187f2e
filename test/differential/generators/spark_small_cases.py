"""Models that the random pipelines cannot take, on one small table of numbers."""

import shutil
from pathlib import Path
from random import Random
from typing import Any

from case_files import write_case
from pyspark.ml import Pipeline
from pyspark.ml.classification import MultilayerPerceptronClassifier
from pyspark.ml.feature import SQLTransformer, VectorAssembler
from pyspark.ml.regression import IsotonicRegression, LinearRegression
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.types import DoubleType
from spark_scoring import frame_of, score

COLUMNS = ["a", "b", "c", "d", "e", "floor area"]
TYPES = dict.fromkeys(COLUMNS, DoubleType())
UNNAMED = (
    "SELECT *, a + b, `floor area` * 2, log(abs(c) + 1), pow(d, 2), round(e), -a, sqrt(abs(b)) / 2.5, ceiling(c),"
    " CASE WHEN a > 0 THEN b ELSE 1 END, if(d != 0, 1, 0), greatest(a, c), cast(a > b AS INT) FROM __THIS__"
)


def rows_of(random: Random, count: int) -> list[dict[str, float]]:
    """So many values are 0 that an assembler makes some rows sparse. Some are -1, which can mark a missing value."""
    return [
        {name: random.choice([0.0, 0.0, -1.0, random.gauss(0, 2), random.gauss(0, 2)]) for name in COLUMNS}
        for _ in range(count)
    ]


def training_frame(spark: SparkSession, random: Random) -> DataFrame:
    rows = rows_of(random, 200)
    for row in rows:
        signal = row["a"] + 2 * (row["b"] == 0) + 2 * (row["c"] == -1) - row["floor area"] / 2 + random.random()
        row.update(half=float(signal > 1.5), third=float((signal > 0.5) + (signal > 2.5)), amount=abs(signal + 3))
    return frame_of(spark, dict.fromkeys(rows[0], DoubleType()), rows)


def assembler(columns: list[str] = COLUMNS) -> VectorAssembler:
    return VectorAssembler(inputCols=columns, outputCol="features")


def record(
    spark: SparkSession, folder: Path, model: Any, rows: list[dict[str, float]], tolerance: float = 1e-9
) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    model.save(str(folder / "model"))
    write_case(folder, folder.name, rows, score(spark, model.transform, TYPES, rows), tolerance=tolerance)


def perceptron(frame: DataFrame, random: Random) -> list[Any]:
    network = MultilayerPerceptronClassifier(layers=[len(COLUMNS), 5, 4, 3], maxIter=4, labelCol="third", seed=1)
    return [assembler(), network.setThresholds([random.uniform(0.2, 0.8) for _ in range(3)])]


def isotonic_number(frame: DataFrame, random: Random) -> list[Any]:
    return [IsotonicRegression(featuresCol="a", labelCol="amount")]


def isotonic_element(frame: DataFrame, random: Random) -> list[Any]:
    return [assembler(), IsotonicRegression(featureIndex=5, isotonic=False, labelCol="amount")]


def unnamed_results(frame: DataFrame, random: Random) -> list[Any]:
    select = SQLTransformer(statement=UNNAMED)
    # An assembler reads a dot as a step into a struct.
    made_up = [name for name in select.transform(frame).columns[len(frame.columns) :] if "." not in name]
    return [select, assembler(made_up), LinearRegression(labelCol="amount", regParam=0.1)]


PIPELINES = [perceptron, isotonic_number, isotonic_element, unnamed_results]


def small_case(spark: SparkSession, folder: Path, random: Random, number: int) -> None:
    frame = training_frame(spark, random)
    model = Pipeline(stages=PIPELINES[number % len(PIPELINES)](frame, random)).fit(frame)
    record(spark, folder, model, rows_of(random, 80))
