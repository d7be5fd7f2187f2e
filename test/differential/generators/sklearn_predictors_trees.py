"""scikit-learn's trees, forests and boosted trees."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np
import pandas as pd
from sklearn import ensemble, tree
from sklearn_kit import RELEASE, Trial, drawn, main, one_of
from sklearn_predictors_data import TRAINING_ROWS, Random, classify, features, fit, labels, regress, target, with_holes

if RELEASE < (1, 0):
    importlib.import_module("sklearn.experimental.enable_hist_gradient_boosting")

TREES = [tree.DecisionTreeClassifier, tree.DecisionTreeRegressor, tree.ExtraTreeClassifier, tree.ExtraTreeRegressor]
FORESTS = [
    ensemble.RandomForestClassifier,
    ensemble.RandomForestRegressor,
    ensemble.ExtraTreesClassifier,
    ensemble.ExtraTreesRegressor,
]
HISTOGRAMS = [ensemble.HistGradientBoostingClassifier, ensemble.HistGradientBoostingRegressor]


def is_classifier(model: Any) -> bool:
    return type(model).__name__.endswith("Classifier")


def small(rng: Random, kind: Any, **settings: Any) -> Any:
    model = kind(**settings)
    sizes = {
        "n_estimators": 6,
        "max_iter": 8,
        "min_samples_leaf": one_of(rng, 1, 4),
        "max_leaf_nodes": one_of(rng, None, 12),
    }
    return model.set_params(**{key: value for key, value in sizes.items() if key in model.get_params()})


def trial(rng: Random, model: Any, X: np.ndarray, form: str | None = None) -> Trial:
    return fit(rng, model, X, (labels if is_classifier(model) else target)(rng, X), form)


def at_defaults(kind: Any) -> Any:
    @drawn(2)
    def case(rng: Random) -> Trial:
        return trial(rng, small(rng, kind), features(rng))

    case.__name__ = kind.__name__
    return case


@drawn(8)
def unusual_settings(rng: Random) -> Trial:
    """Each of these decides, in some release, whether missing values are refused."""
    model = small(rng, one_of(rng, *TREES, *FORESTS))
    X = features(rng, width=4)
    choices = [{"splitter": one_of(rng, "best", "random")}, {"class_weight": "balanced"}]
    if not is_classifier(model):
        choices += [{"criterion": "absolute_error" if RELEASE >= (1, 0) else "mae"}, {"monotonic_cst": [1, 0, 0, 0]}]
    known = [choice for choice in choices if choice.keys() <= model.get_params().keys()]
    return trial(rng, model.set_params(**one_of(rng, *known)), X)


@drawn(6)
def fitted_with_missing_values(rng: Random) -> Trial | None:
    since = [((0, 22), HISTOGRAMS), ((1, 3), TREES[:2]), ((1, 4), FORESTS[:2]), ((1, 6), TREES[2:] + FORESTS[2:])]
    kinds = [kind for release, group in since if release <= RELEASE for kind in group]
    return trial(rng, small(rng, one_of(rng, *kinds)), with_holes(rng, features(rng))) if kinds else None


@drawn(4)
def gradient_boosting_classifier(rng: Random) -> Trial:
    model = small(rng, ensemble.GradientBoostingClassifier, learning_rate=0.3, init=one_of(rng, None, None, "zero"))
    if rng.rand() < 0.3:
        return classify(rng, model.set_params(loss="exponential"), classes=2)
    return classify(rng, model)


@drawn(3)
def gradient_boosting_regressor(rng: Random) -> Trial:
    settings = one_of(rng, {}, {"loss": "huber"}, {"loss": "quantile", "subsample": 0.7}, {"n_iter_no_change": 1})
    return regress(rng, small(rng, ensemble.GradientBoostingRegressor, **settings))


def histogram_poisson(rng: Random) -> Trial | None:
    X = features(rng)
    model = small(rng, ensemble.HistGradientBoostingRegressor, loss="poisson")
    return fit(rng, model, X, np.exp(target(rng, X))) if RELEASE >= (0, 23) else None


@drawn(3)
def categories_as_numbers(rng: Random) -> Trial | None:
    if RELEASE < (0, 24):
        return None
    kinds = HISTOGRAMS + (TREES + FORESTS if RELEASE >= (1, 10) else [])
    X = features(rng, width=4)
    X[:, [1, 3]] = rng.choice([0, 1, 2, 5, 9, 40, 44, np.nan], (len(X), 2))
    model = small(rng, one_of(rng, *kinds), categorical_features=[1, 3])
    y = labels(rng, X % 7, 2) if is_classifier(model) else target(rng, X % 7)
    fitted = fit(rng, model, X, y, "array")
    fitted.rows[:7, 1] = [3, 100, -1, 2.5, 300, -0.5, np.nan]
    return fitted


@drawn(8)
def categories_as_text(rng: Random) -> Trial | None:
    if RELEASE < (1, 4):
        return None
    kinds = HISTOGRAMS + (TREES + FORESTS if RELEASE >= (1, 10) else [])
    X = features(rng, width=3)
    X[:, 1] = rng.randint(0, 9, len(X))
    model = small(rng, one_of(rng, *kinds), categorical_features=["city"])
    y = (labels(rng, X % 4, 2) if is_classifier(model) else target(rng, X % 4))[:TRAINING_ROWS]
    cities = [None if code == 8 else f"city {code:.0f}" for code in X[:, 1]]
    cities[-1] = "never seen"
    frame = pd.DataFrame({"age": X[:, 0], "city": pd.Categorical(cities), "size": X[:, 2]})
    return Trial(model.fit(frame[:TRAINING_ROWS], y), frame[TRAINING_ROWS:])


if __name__ == "__main__":
    main(
        [
            *map(at_defaults, TREES + FORESTS + HISTOGRAMS),
            unusual_settings,
            fitted_with_missing_values,
            gradient_boosting_classifier,
            gradient_boosting_regressor,
            histogram_poisson,
            categories_as_numbers,
            categories_as_text,
        ]
    )
