"""XGBoost and LightGBM as people pickle them, and XGBoost's early file formats."""

from __future__ import annotations

import inspect
from typing import Any

import lightgbm as lgb
import numpy as np
import xgboost as xgb
from booster_trials import from_scores, mixed, numbers, pickled, release, saved_as, target
from numpy.random import RandomState
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import VotingClassifier
from sklearn.feature_extraction import DictVectorizer
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn_kit import Trial, drawn, main, one_of

XGBOOST, LIGHTGBM = release(xgb), release(lgb)
SMALL = {"n_estimators": 8, "max_depth": 3, "n_jobs": 1}
LIGHT = {**SMALL, "min_child_samples": 5, "min_data_per_group": 5, "verbose": -1}
FLOAT32 = 1e-5
SQUARED = "reg:squarederror" if XGBOOST >= (0, 90) else "reg:linear"


def xgboost_labels(rng: RandomState) -> str:
    return one_of(rng, "texts", "numbers") if XGBOOST < (1, 6) else "indices"


def as_categories(frame: Any, like: Any = None) -> Any:
    return frame.astype({name: "category" if like is None else like[name].dtype for name in ["city", "kind", "side"]})


@drawn(3)
def xgboost_classifier(rng: RandomState) -> Trial:
    frame, rows, named = numbers(rng), numbers(rng, 80), rng.rand() < 0.5
    kind = one_of(rng, xgb.XGBClassifier, xgb.XGBClassifier, getattr(xgb, "XGBRFClassifier", xgb.XGBClassifier))
    labels = target(rng, frame, one_of(rng, 2, 3), xgboost_labels(rng))
    model = kind(**SMALL).fit(frame if named else frame.values, labels)
    return Trial(model, rows if named else rows.values, FLOAT32, named)


@drawn(3)
def xgboost_regressor(rng: RandomState) -> Trial:
    missing = one_of(rng, 0, -999, -1)
    frame, rows = numbers(rng).fillna(missing), numbers(rng, 80).fillna(missing)
    objective = one_of(rng, SQUARED, "count:poisson", "reg:gamma", "binary:logistic")
    labels = target(rng, frame, 2 if objective == "binary:logistic" else 0)
    model = xgb.XGBRegressor(objective=objective, missing=missing, base_score=0.3, **SMALL)
    return Trial(model.fit(frame, labels), rows, FLOAT32, True)


@drawn(2)
def xgboost_stopped_early(rng: RandomState) -> Trial:
    frame, watched, classes = numbers(rng), numbers(rng, 40), one_of(rng, 2, 3)
    stop = {"early_stopping_rounds": 3}
    at_fit = "early_stopping_rounds" in inspect.signature(xgb.XGBClassifier.fit).parameters
    model = xgb.XGBClassifier(n_estimators=60, learning_rate=1, n_jobs=1, **({} if at_fit else stop))
    evaluation = [(watched, target(rng, watched, classes))]
    model.fit(frame, target(rng, frame, classes), eval_set=evaluation, verbose=False, **(stop if at_fit else {}))
    return Trial(model, numbers(rng, 80), FLOAT32, True)


@drawn(2)
def xgboost_linear(rng: RandomState) -> Trial:
    missing = one_of(rng, np.nan, 3)
    frame, rows = numbers(rng).fillna(missing), numbers(rng, 80).fillna(missing)
    model = xgb.XGBClassifier(booster="gblinear", n_estimators=5, n_jobs=1, missing=missing)
    return Trial(model.fit(frame, target(rng, frame, one_of(rng, 2, 3))), rows, FLOAT32, True)


def xgboost_categories(rng: RandomState) -> Trial | None:
    if XGBOOST < (3, 1):
        return None
    frame = as_categories(mixed(rng))
    model = xgb.XGBRegressor(enable_categorical=True, **SMALL).fit(frame, target(rng, frame.astype({"kind": int})))
    return Trial(model, as_categories(mixed(rng, 80), frame), FLOAT32, True)


def trained_xgboost(rng: RandomState, frame: Any, named: bool) -> Any:
    classes = one_of(rng, 0, 2, 3)
    parameters = {
        0: {"objective": one_of(rng, SQUARED, "reg:tweedie"), "base_score": 2},
        2: {"objective": "binary:logistic", "base_score": 0.3},
        3: {"objective": "multi:softprob", "num_class": 3},
    }[classes]
    # Before 1.0, dart drops trees at random when it predicts, too.
    if XGBOOST >= (1, 0) and rng.rand() < 0.3:
        parameters.update(booster="dart", rate_drop=0.4)
    data = xgb.DMatrix(frame if named else frame.values, target(rng, frame, classes))
    booster = xgb.train({"max_depth": 3, "nthread": 1, "gamma": 1, **parameters}, data, 6)
    return booster, from_scores(parameters, lambda rows: booster.predict(xgb.DMatrix(rows)), classes)


@drawn(2)
def xgboost_booster(rng: RandomState) -> Trial:
    booster, model = trained_xgboost(rng, numbers(rng), named=True)
    return Trial(model, numbers(rng, 80), FLOAT32, True, pickled(booster))


@drawn(4)
def xgboost_early_format(rng: RandomState) -> Trial | None:
    if XGBOOST >= (3, 1):
        return None
    booster, model = trained_xgboost(rng, numbers(rng), named=False)
    binary = "model.deprecated" if XGBOOST >= (2, 1) else "model.bin"
    name = "model.json" if (1, 0) <= XGBOOST < (1, 3) and rng.rand() < 0.5 else binary
    return Trial(model, numbers(rng, 80).values, FLOAT32, False, saved_as(booster, name))


def xgboost_expectile(rng: RandomState) -> Trial | None:
    if XGBOOST < (3, 3):
        return None
    frame = numbers(rng)
    model = xgb.XGBRegressor(objective="reg:expectileerror", expectile_alpha=0.8, **SMALL)
    return Trial(model.fit(frame, target(rng, frame)), numbers(rng, 80), FLOAT32, True, saved_as(model, "model.ubj"))


def xgboost_infinity(rng: RandomState) -> Trial | None:
    if XGBOOST < (1, 4):
        return None
    frame, rows = numbers(rng), numbers(rng, 20)
    rows["age"] = np.tile([np.inf, -np.inf, 1e300, -1e300], 5)
    return Trial(xgb.XGBRegressor(**SMALL).fit(frame.values, target(rng, frame)), rows.values, FLOAT32)


@drawn(3)
def lightgbm_classifier(rng: RandomState) -> Trial:
    frame, rows, named = numbers(rng), numbers(rng, 80), rng.rand() < 0.5
    labels = one_of(rng, "texts", "numbers", "booleans")
    classes = 2 if labels == "booleans" else one_of(rng, 2, 3)
    model = lgb.LGBMClassifier(**LIGHT).fit(frame if named else frame.values, target(rng, frame, classes, labels))
    return Trial(model, rows if named else rows.values, named=named)


@drawn(2)
def lightgbm_categories(rng: RandomState) -> Trial:
    plain = mixed(rng)
    model = lgb.LGBMRegressor(objective=one_of(rng, "regression", "poisson"), **LIGHT)
    rows = as_categories(mixed(rng, 80, unseen=True))
    rows.loc[:4, "city"] = np.nan
    rows.loc[5:8, "age"] = [np.inf, -np.inf, np.inf, -np.inf]
    return Trial(model.fit(as_categories(plain), target(rng, plain)), rows, named=True)


def lightgbm_own_objective(rng: RandomState) -> Trial | None:
    if LIGHTGBM < (2, 3):
        return None
    frame = numbers(rng)
    model = lgb.LGBMRegressor(objective=squared_error, **LIGHT).fit(frame, target(rng, frame))
    return Trial(model, numbers(rng, 80), named=True)


def squared_error(truth: Any, predicted: Any) -> Any:
    return predicted - truth, np.ones(len(truth))


@drawn(2)
def lightgbm_stopped_early(rng: RandomState) -> Trial:
    frame, watched, classes = numbers(rng), numbers(rng, 40), one_of(rng, 2, 3)
    parameters = {"objective": "binary", "metric": "binary_logloss"}
    if classes == 3:
        parameters = {"objective": "multiclass", "metric": "multi_logloss", "num_class": 3}
    booster = lgb.train(
        {"learning_rate": 0.9, "min_data_in_leaf": 5, "num_threads": 1, "verbose": -1, **parameters},
        lgb.Dataset(frame, target(rng, frame, classes)),
        60,
        valid_sets=[lgb.Dataset(watched, target(rng, watched, classes))],
        callbacks=[lgb.early_stopping(3, verbose=False)],
        keep_training_booster=True,
    )
    return Trial(from_scores(parameters, booster.predict, classes), numbers(rng, 80), 1e-9, True, pickled(booster))


@drawn(4)
def after_encoders(rng: RandomState) -> Trial:
    """XGBoost reads the zeros of a sparse matrix as missing, and LightGBM does not."""
    frame = mixed(rng)
    steps = [
        ("text", OneHotEncoder(handle_unknown="ignore"), ["city", "side"]),
        ("numbers", "passthrough", ["age", "floor area", "rate", "count", "kind"]),
    ]
    prepare = ColumnTransformer(steps, sparse_threshold=one_of(rng, 0, 1, 1))
    last, tolerance = one_of(rng, *[(xgb.XGBClassifier(**SMALL), FLOAT32)] * 2, (lgb.LGBMClassifier(**LIGHT), 1e-9))
    model = make_pipeline(prepare, last).fit(frame, target(rng, frame, one_of(rng, 2, 3)))
    return Trial(model, mixed(rng, 80, unseen=True), tolerance, True)


def after_dictionaries(rng: RandomState) -> Trial:
    frame, rows = mixed(rng), mixed(rng, 80, unseen=True)
    model = make_pipeline(DictVectorizer(), xgb.XGBRegressor(**SMALL))
    model.fit(frame.fillna(0).to_dict("records"), target(rng, frame))
    return Trial(model, rows.fillna(0).to_dict("records"), FLOAT32)


@drawn(3)
def inside_others(rng: RandomState) -> Trial:
    frame = numbers(rng).fillna(0)
    heavy, light = xgb.XGBClassifier(**SMALL), lgb.LGBMClassifier(**LIGHT)
    model = one_of(
        rng,
        VotingClassifier([("x", make_pipeline(StandardScaler(), heavy)), ("l", light)], voting="soft"),
        GridSearchCV(heavy, {"max_depth": [2, 3]}, cv=2),
        CalibratedClassifierCV(light, cv=2),
    )
    model.fit(frame.values, target(rng, frame, 2))
    return Trial(model, numbers(rng, 80).fillna(0).values, FLOAT32)


if __name__ == "__main__":
    main(
        [
            *[xgboost_classifier, xgboost_regressor, xgboost_stopped_early, xgboost_categories, xgboost_booster],
            *[xgboost_linear, xgboost_early_format, xgboost_expectile, xgboost_infinity],
            *[lightgbm_classifier, lightgbm_categories, lightgbm_own_objective, lightgbm_stopped_early],
            *[after_encoders, after_dictionaries, inside_others],
        ]
    )
