"""Fits the stages between `derive` and the model, so that they treat values as those of local training do."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from dataset import RANK_ERROR
from job import FeatureTerm, Refusal, SparkJob
from pyspark.ml import Transformer
from pyspark.ml.feature import (
    HashingTF,
    Imputer,
    Interaction,
    OneHotEncoder,
    StandardScaler,
    StringIndexer,
    Tokenizer,
    VectorAssembler,
)
from pyspark.sql import DataFrame
from pyspark.sql.functions import lit

# A tree takes a column's categories as one feature up to here. Spark keeps a bin per category for every feature and
# node, so more of them are one-hot encoded.
MAX_TREE_CATEGORIES = 4096


def _scorable(rows: DataFrame, job: SparkJob) -> DataFrame:
    if not job["keepInvalid"]:
        return rows.dropna(subset=[feature["alias"] for feature in job["features"]])
    # Spark's tokenizer fails on null, and finds no token in a space.
    texts = [feature["alias"] for feature in job["features"] if feature["kind"] == "text"]
    return rows.fillna(" ", subset=texts) if texts else rows


@dataclass
class Features:
    job: SparkJob
    stages: list[Transformer] = field(default_factory=list)
    # The name and the width of each stretch of the feature vector, in order.
    layout: list[tuple[str, int]] = field(default_factory=list)
    # The most categories that a tree has to split.
    arity: int = 0
    # Columns with no value in any row.
    empty: list[str] = field(default_factory=list)

    def transform(self, rows: DataFrame) -> DataFrame:
        """Leaves out the rows that the scorer would refuse."""
        rows = _scorable(rows, self.job)
        for stage in self.stages:
            rows = stage.transform(rows)
        return rows


class _Fitter:
    def __init__(self, rows: DataFrame, job: SparkJob) -> None:
        self.job = job
        self.features = {feature["alias"]: feature for feature in job["features"]}
        self.fitted = Features(job)
        self.categories: dict[str, int] = {}
        self.count, *present = rows.selectExpr("count(*)", *(f"count({alias})" for alias in self.features)).collect()[0]
        self.rows = _scorable(rows, job)
        for at, feature in enumerate(job["features"]):
            if present[at] < self.count and not job["keepInvalid"]:
                cause = f'A training row has no value for "{feature["column"]}", and features.handleInvalid is error.'
                raise Refusal("missing_value", f"{cause} Filter such rows in `prepare`, or set it to keep.")
            if present[at] == 0:
                self.fitted.empty.append(feature["column"])

    def add(self, stage: Transformer) -> None:
        self.fitted.stages.append(stage)
        self.rows = stage.transform(self.rows)

    def of_kind(self, kind: str) -> list[str]:
        return [alias for alias, feature in self.features.items() if feature["kind"] == kind]

    def impute(self, aliases: list[str]) -> None:
        # Spark's imputer cannot be fitted on a column without values, so it is handed each median.
        medians = self.rows.approxQuantile(aliases, [0.5], RANK_ERROR)
        row = [lit((medians[at] or [0.0])[0]).alias(alias) for at, alias in enumerate(aliases)]
        imputer = Imputer(inputCols=aliases, outputCols=[f"{alias}_imputed" for alias in aliases])
        self.add(imputer.fit(self.rows.sparkSession.range(1, numPartitions=1).select(row)))

    def index(self, aliases: list[str]) -> None:
        outputs, keep = [f"{alias}_index" for alias in aliases], self.job["keepInvalid"]
        model = StringIndexer(inputCols=aliases, outputCols=outputs, handleInvalid="keep" if keep else "skip").fit(
            self.rows
        )
        self.categories = {alias: len(model.labelsArray[at]) + keep for at, alias in enumerate(aliases)}
        self.add(model)

    def hash(self, alias: str) -> None:
        self.add(Tokenizer(inputCol=alias, outputCol=f"{alias}_tokens"))
        self.add(
            HashingTF(inputCol=f"{alias}_tokens", outputCol=f"{alias}_hashed", numFeatures=self.job["numFeatures"])
        )

    def scaled(self, aliases: list[str], output: str) -> str:
        if output not in self.rows.columns:
            self.add(VectorAssembler(inputCols=[f"{alias}_imputed" for alias in aliases], outputCol=f"{output}_vector"))
            self.add(StandardScaler(inputCol=f"{output}_vector", outputCol=output).fit(self.rows))
        return output

    def factor(self, alias: str) -> tuple[str, int]:
        feature = self.features[alias]
        if feature["kind"] == "categorical":
            return f"{alias}_index", self.categories[alias]
        if feature["kind"] == "text":
            return f"{alias}_hashed", self.job["numFeatures"]
        return self.scaled([alias], f"{alias}_scaled") if feature["scaled"] else f"{alias}_imputed", 1

    def term(self, term: FeatureTerm, trees: bool) -> tuple[str, int]:
        """The column that holds a term, and its width."""
        factors, first = [self.factor(alias) for alias in term["aliases"]], term["aliases"][0]
        if len(factors) > 1:
            output = "_by_".join(term["aliases"])
            self.add(Interaction(inputCols=[column for column, _ in factors], outputCol=output))
            return output, math.prod(width for _, width in factors)
        column, width = factors[0]
        if self.features[first]["kind"] != "categorical":
            return column, width
        if trees and width <= min(MAX_TREE_CATEGORIES, self.count // 2):
            self.fitted.arity = max(self.fitted.arity, width)
            return column, 1
        drop = term["dropLast"] and width > 1
        self.add(OneHotEncoder(inputCol=column, outputCol=f"{first}_encoded", dropLast=drop).fit(self.rows))
        return f"{first}_encoded", width - drop


def fit_features(rows: DataFrame, job: SparkJob) -> Features:
    fitter = _Fitter(rows, job)
    if numeric := fitter.of_kind("numeric"):
        fitter.impute(numeric)
    if categorical := fitter.of_kind("categorical"):
        fitter.index(categorical)
    for alias in fitter.of_kind("text"):
        fitter.hash(alias)

    # One scaler serves all the numbers that stand alone, since each scaler costs a pass over the rows.
    together = [
        term for term in job["terms"] if len(term["aliases"]) == 1 and fitter.features[term["aliases"][0]]["scaled"]
    ]
    columns = [fitter.scaled([term["aliases"][0] for term in together], "scaled")] if together else []
    fitter.fitted.layout = [(term["name"], 1) for term in together]
    for term in (term for term in job["terms"] if term not in together):
        column, width = fitter.term(term, trees=not job["model"]["type"].endswith("-regression"))
        columns.append(column)
        fitter.fitted.layout.append((term["name"], width))
    fitter.add(VectorAssembler(inputCols=columns, outputCol="features"))
    return fitter.fitted
