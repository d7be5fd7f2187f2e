"""CatBoost models as .cbm, JSON and pickles."""

from __future__ import annotations

from typing import Any

import catboost
import numpy as np
from booster_data import neighbours
from booster_trials import Predicting, mixed, numbers, pickled, release, saved_as, target
from numpy.random import RandomState
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn_kit import Trial, drawn, main, one_of

CATBOOST = release(catboost)
SMALL = {"iterations": 12, "depth": 4, "thread_count": 1, "verbose": 0, "allow_writing_files": False}
CATEGORICAL = ["city", "kind", "side", "member"]


def on_borders(rng: RandomState, model: Any, rows: Any) -> Any:
    """Puts some values on the model's borders, or next to them, or at infinity."""
    borders = [
        (rows.columns[feature], border)
        for feature, values in model.get_borders().items()
        for border in values
        if abs(border) < 1e30 and rows.dtypes.iloc[feature].kind == "f"
    ]
    changes = [
        (borders[at][0], near) for at in rng.permutation(len(borders))[:6] for near in neighbours(borders[at][1])
    ]
    changes += [(name, value) for name in ["age", "rate"] for value in [np.inf, -np.inf, np.nan]]
    for row, (name, value) in enumerate(changes):
        rows.loc[row, name] = value
    return rows


def trial(rng: RandomState, model: Any, rows: Any, form: str | None = None) -> Trial:
    form = form or one_of(rng, "cbm", "json", "pickle")
    # Early JSON has no feature names.
    if form == "json" and CATBOOST < (1, 2) and hasattr(rows, "columns"):
        form = "cbm"
    save = pickled(model) if form == "pickle" else saved_as(model, f"model.{form}", format=form)
    about = f"CatBoost {catboost.__version__} {form} {model.get_params()}"
    return Trial(Predicting(about, model.predict, getattr(model, "predict_proba", None)), rows, named=True, save=save)


def fitted(rng: RandomState, model: Any, classes: int = 0, labels: str = "indices", form: str | None = None) -> Trial:
    frame, rows = mixed(rng), mixed(rng, 120, unseen=True)
    model.fit(frame, target(rng, frame, classes, labels), cat_features=CATEGORICAL)
    rows.loc[119, "city"] = None
    return trial(rng, model, on_borders(rng, model, rows) if hasattr(model, "get_borders") else rows, form)


@drawn(4)
def classifier(rng: RandomState) -> Trial:
    labels = one_of(rng, "texts", "numbers", "booleans") if CATBOOST >= (0, 22) else "indices"
    loss = one_of(rng, "Logloss", "MultiClass", "MultiClassOneVsAll")
    model = catboost.CatBoostClassifier(loss_function=loss, nan_mode=one_of(rng, "Min", "Max"), **SMALL)
    return fitted(rng, model, 2 if loss == "Logloss" or labels == "booleans" else 3, labels)


@drawn(5)
def regressor(rng: RandomState) -> Trial:
    losses = ["RMSE", "MAE", "Quantile:alpha=0.7", "MAPE", "Huber:delta=1"]
    # Earlier releases did not undo these losses' logarithm.
    losses += ["Poisson", "Tweedie:variance_power=1.5"] * 2 if CATBOOST >= (0, 24) else []
    return fitted(rng, catboost.CatBoostRegressor(loss_function=one_of(rng, *losses), **SMALL))


@drawn(6)
def statistics(rng: RandomState) -> Trial:
    """Every kind of CTR that trains without a GPU, alone and in combinations with other splits."""
    kinds = ["Borders:TargetBorderCount=3", "Buckets:TargetBorderCount=2", "BinarizedTargetMeanValue", "Counter"]
    chosen = [f"{kind}:Prior=0.3:Prior=1" for kind in rng.choice(kinds, 2, replace=False)]
    options: dict[str, Any] = {**SMALL, "iterations": 30, "depth": 6, "max_ctr_complexity": 4, "model_size_reg": 0}
    model = catboost.CatBoostRegressor(simple_ctr=chosen, combinations_ctr=chosen, **options)
    return fitted(rng, model, form=one_of(rng, "cbm", "json"))


@drawn(4)
def not_symmetric(rng: RandomState) -> Trial | None:
    if CATBOOST < (0, 22):
        return None
    options = {"grow_policy": one_of(rng, "Depthwise", "Lossguide"), "one_hot_max_size": one_of(rng, 2, 20), **SMALL}
    return fitted(rng, catboost.CatBoostClassifier(**options), one_of(rng, 2, 3), form=one_of(rng, "cbm", "json"))


def absent_class(rng: RandomState) -> Trial:
    return fitted(rng, catboost.CatBoostClassifier(loss_function="MultiClass", classes_count=12, **SMALL), 3, "numbers")


def rescaled(rng: RandomState) -> Trial | None:
    if CATBOOST < (1, 0):
        return None
    frame = numbers(rng)
    model = catboost.CatBoostClassifier(**SMALL).fit(frame, target(rng, frame, 2))
    model.set_scale_and_bias(1.5, 0.25)
    model.set_probability_threshold(0.7)
    return trial(rng, model, numbers(rng, 80))


@drawn(3)
def array(rng: RandomState) -> Trial:
    frame, rows = numbers(rng).fillna(9).round().astype(int), numbers(rng, 80).fillna(9).round().astype(int)
    model = catboost.CatBoostRegressor(cat_features=one_of(rng, None, [4], [3, 4]), **SMALL)
    return trial(rng, model.fit(frame.values, target(rng, frame)), rows.values)


def in_pipeline(rng: RandomState) -> Trial:
    frame = numbers(rng)
    model = make_pipeline(StandardScaler(), catboost.CatBoostClassifier(**SMALL))
    return Trial(model.fit(frame.values, target(rng, frame, 2)), numbers(rng, 80).values)


if __name__ == "__main__":
    main([classifier, regressor, statistics, not_symmetric, absent_class, rescaled, array, in_pipeline])
