"""Data and helpers for the cases of pickled boosters and of CatBoost. They run in Python 3.7 and later."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import booster_data
import numpy as np
import pandas as pd

CITIES = ["Oslo", "New York", "a", "Rio", "Bern", "x" * 20, "y" * 40, "z" * 70, "w" * 150, "twelve chars"]
LABELS = {"texts": ["no", "yes", "maybe"], "numbers": [3, 7, 10], "indices": [0, 1, 2], "booleans": [False, True]}


def release(module: Any) -> tuple[int, ...]:
    return tuple(int(part) for part in module.__version__.split(".")[:2])


def numbers(rng: np.random.RandomState, count: int = 300) -> pd.DataFrame:
    """Columns with gaps, with zeros, with few values, and with a space in the name."""
    columns = ["age", "floor area", "rate", "count", "kind"]
    return pd.DataFrame(booster_data.features(rng, count), columns=columns)


def mixed(rng: np.random.RandomState, count: int = 300, unseen: bool = False) -> pd.DataFrame:
    """The numbers, with categories of text, of whole numbers and of booleans."""
    frame = numbers(rng, count)
    frame["kind"] = frame["kind"].astype(int)
    frame.insert(1, "city", rng.choice(CITIES + ["unseen"] * unseen, count))
    frame["side"] = rng.choice(["left", "right"], count)
    frame["member"] = rng.rand(count) < 0.4
    return frame


def target(rng: np.random.RandomState, frame: pd.DataFrame, classes: int = 0, labels: str = "indices") -> np.ndarray:
    """Positive amounts, or that many classes."""
    signal = booster_data.labels(rng, frame[["age", "floor area", "rate", "count", "kind"]].values, "amount")
    if "city" in frame:
        large = frame["city"].isin(CITIES[::2]).values
        signal += 2 * (large != (frame["side"] == "left").values) + 2 * (large & (frame["rate"] > 0).values)
        signal += frame["member"].values + large
    if not classes:
        return signal
    return np.array(LABELS[labels])[signal.argsort().argsort() * classes // len(signal)]


class Predicting:
    """Gives a library's own call the methods of an estimator, with a ValueError for a row that it refuses."""

    def __init__(self, about: Any, predict: Callable[[Any], Any], probabilities: Any = None) -> None:
        self.about = about
        self.predict = self.guarded(predict)
        if probabilities:
            self.predict_proba = self.guarded(probabilities)

    def __repr__(self) -> str:
        return str(self.about)

    @staticmethod
    def guarded(call: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def guard(rows: Any) -> Any:
            try:
                return call(rows)
            except Exception as error:
                raise ValueError(error) from error

        return guard


def from_scores(about: Any, scores: Callable[[Any], Any], classes: int) -> Predicting:
    """For a Booster, whose `predict` gives probabilities where it classifies."""
    if not classes:
        return Predicting(about, scores)

    def probabilities(rows: Any) -> Any:
        given = scores(rows)
        return np.column_stack([1 - given, given]) if classes == 2 else given

    return Predicting(about, lambda rows: probabilities(rows).argmax(axis=1), probabilities)


def pickled(model: Any) -> Callable[[Path], str]:
    def save(folder: Path) -> str:
        (folder / "model.pkl").write_bytes(pickle.dumps(model))
        return "model.pkl"

    return save


def saved_as(model: Any, name: str, **options: Any) -> Callable[[Path], str]:
    def save(folder: Path) -> str:
        model.save_model(str(folder / name), **options)
        return name

    return save
