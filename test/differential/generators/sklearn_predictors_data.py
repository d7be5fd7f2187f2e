"""Seeded tables for the predictors' cases, with the rows on which an import is most likely to go wrong."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn_kit import Trial, one_of

Random = np.random.RandomState

TRAINING_ROWS = 160
NEW_ROWS = 40
LABELS = [[0, 1, 2, 3, 4], [-1, 1, 7, 20, 21], ["no", "yes", "é", "Maybe", "z z"], [1.0, 2.0, 3.0, 4.0, 5.0]]


def features(rng: Random, style: str | None = None, width: int | None = None) -> np.ndarray:
    shape = (TRAINING_ROWS + NEW_ROWS, width or rng.randint(3, 8))
    style = style or one_of(rng, "normal", "rounded", "whole")
    if style == "whole":
        return rng.randint(0, 4, shape).astype(float)
    if style == "counts":
        return (rng.poisson(2, shape) * (rng.rand(*shape) < 0.1)).astype(float)
    values = rng.normal(size=shape) * rng.choice([0.5, 1, 3], shape[1])
    return values.round(1) if style == "rounded" else values


def target(rng: Random, X: np.ndarray) -> np.ndarray:
    filled = np.nan_to_num(X)
    signal = filled @ rng.normal(size=X.shape[1]) + filled[:, 0] * filled[:, -1] / 2 + 3 * np.isnan(X[:, 0])
    return signal / signal.std() + rng.normal(size=len(X)) / 2


def labels(rng: Random, X: np.ndarray, classes: int | None = None) -> np.ndarray:
    classes = classes or one_of(rng, 2, 2, 3, 5)
    values = target(rng, X)
    index = np.digitize(values, np.quantile(values, np.linspace(0, 1, classes + 1)[1:-1] ** 0.9))
    names = [False, True] if classes == 2 and rng.rand() < 0.2 else one_of(rng, *LABELS)
    return np.array(names)[index]


def splits(model: Any) -> Iterator[tuple[int, float]]:
    """The feature and threshold of the first splits in a model's first trees."""
    if hasattr(model, "tree_"):
        yield from zip(model.tree_.feature[:4], model.tree_.threshold[:4])
    for tree, *_ in getattr(model, "_predictors", [])[:3]:
        nodes = tree.nodes[:3]
        yield from zip(
            nodes["feature_idx"], nodes["num_threshold" if "num_threshold" in nodes.dtype.names else "threshold"]
        )
    members = getattr(model, "estimators_", [])
    for member in (members.ravel() if isinstance(members, np.ndarray) else members)[:2]:
        yield from splits(member)


def around(threshold: float) -> Iterator[float]:
    """A threshold, and the numbers near it at which rounding to float32 changes its side."""
    single = np.float32(threshold)
    neighbours = [float(np.nextafter(single, np.float32(way))) for way in (-np.inf, np.inf)]
    for value in [threshold, *((float(single) + neighbour) / 2 for neighbour in neighbours)]:
        yield from (np.nextafter(value, -np.inf), value, np.nextafter(value, np.inf))


def awkward_rows(rng: Random, model: Any, X: np.ndarray) -> np.ndarray:
    """New rows, rows from training, rows with nulls and, for trees, rows on thresholds and beyond float32."""
    changes = [(feature, np.nan) for feature in (0, X.shape[1] - 1)]
    on_thresholds = [(at, value) for at, cut in splits(model) if at >= 0 and np.isfinite(cut) for value in around(cut)]
    changes += on_thresholds + ([(0, 1e39), (0, -3e38)] if on_thresholds else [])
    changed = X[rng.randint(len(X), size=len(changes))]
    for row, (feature, value) in zip(changed, changes):
        row[feature] = value
    return np.vstack([X[TRAINING_ROWS - 5 :], changed])


def fit(rng: Random, model: Any, X: np.ndarray, y: np.ndarray, form: str | None = None, **settings: Any) -> Trial:
    """Fits on an array, a data frame or a sparse matrix, and gives the rows to predict in the same form."""
    form = form or one_of(rng, "array", "frame")
    convert = {
        "array": np.asarray,
        "fortran": np.asfortranarray,
        "frame": lambda rows: pd.DataFrame(rows, columns=[f"f {at}" for at in range(X.shape[1])]),
        "sparse": sparse.csr_matrix,
    }[form]
    model.fit(convert(X[:TRAINING_ROWS]), y[:TRAINING_ROWS])
    rows = awkward_rows(rng, model, X)
    # A model that was fitted on a sparse matrix is imported, like any other, to take arrays.
    return Trial(model, rows if form == "sparse" else convert(rows), **settings)


def classify(rng: Random, model: Any, style: str | None = None, classes: int | None = None, **settings: Any) -> Trial:
    X = features(rng, style, 30 if style == "counts" else None)
    return fit(rng, model, X, labels(rng, X, classes), **settings)


def regress(rng: Random, model: Any, style: str | None = None, **settings: Any) -> Trial:
    X = features(rng, style, 30 if style == "counts" else None)
    return fit(rng, model, X, target(rng, X), **settings)


def with_holes(rng: Random, X: np.ndarray) -> np.ndarray:
    return np.where(rng.rand(*X.shape) < 0.12, np.nan, X)
