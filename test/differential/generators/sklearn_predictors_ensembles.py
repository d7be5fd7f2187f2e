"""scikit-learn's estimators that are made of other predictors."""

from __future__ import annotations

import importlib.util
from typing import Any

import numpy as np
from sklearn import calibration, ensemble, model_selection, multiclass
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, SVR, LinearSVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor
from sklearn_kit import RELEASE, Trial, drawn, main, one_of
from sklearn_predictors_data import Random, classify, features, fit, labels, regress


def with_probabilities(rng: Random) -> Any:
    return one_of(
        rng,
        LogisticRegression(solver="lbfgs"),
        make_pipeline(StandardScaler(), LogisticRegression(solver="lbfgs")),
        GaussianNB(),
        KNeighborsClassifier(),
        DecisionTreeClassifier(max_depth=3),
        ensemble.RandomForestClassifier(4),
        ensemble.GradientBoostingClassifier(n_estimators=3),
        ensemble.AdaBoostClassifier(n_estimators=4),
        QuadraticDiscriminantAnalysis(reg_param=0.1),
        SVC(probability=True),
    )


def any_classifier(rng: Random) -> Any:
    return one_of(rng, SVC(), LinearSVC()) if rng.rand() < 0.25 else with_probabilities(rng)


def any_regressor(rng: Random) -> Any:
    return one_of(
        rng,
        Ridge(),
        SVR(),
        KNeighborsRegressor(),
        DecisionTreeRegressor(max_depth=3),
        ensemble.RandomForestRegressor(4),
    )


def named(rng: Random, choose: Any) -> list[tuple[str, Any]]:
    return [("a", choose(rng)), ("b", "drop" if rng.rand() < 0.3 else choose(rng)), ("c", choose(rng))]


@drawn(6)
def voting(rng: Random) -> Trial:
    weights = one_of(rng, None, [2, 0.5, 1])
    if rng.rand() < 0.3:
        return regress(rng, ensemble.VotingRegressor(named(rng, any_regressor), weights=weights))
    # In 0.21 a hard vote claims to have probabilities, and fails when it is asked for them.
    if rng.rand() < 0.5 and RELEASE >= (0, 22):
        return classify(rng, ensemble.VotingClassifier(named(rng, any_classifier), weights=weights))
    return classify(rng, ensemble.VotingClassifier(named(rng, with_probabilities), voting="soft", weights=weights))


@drawn(6)
def stacking(rng: Random) -> Trial | None:
    if RELEASE < (0, 22):
        return None
    settings = {"cv": 2, "passthrough": rng.rand() < 0.4}
    if rng.rand() < 0.3:
        return regress(rng, ensemble.StackingRegressor(named(rng, any_regressor), **settings), "normal")
    method = one_of(rng, "auto", "auto", "predict")
    final = one_of(rng, None, ensemble.RandomForestClassifier(3), LinearSVC())
    return classify(
        rng, ensemble.StackingClassifier(named(rng, any_classifier), final, stack_method=method, **settings), "normal"
    )


@drawn(7)
def bagging(rng: Random) -> Trial:
    settings = {"n_estimators": 4, "max_features": one_of(rng, 1.0, 0.6), "bootstrap_features": rng.rand() < 0.3}
    if rng.rand() < 0.3:
        return regress(rng, ensemble.BaggingRegressor(one_of(rng, None, any_regressor(rng)), **settings), "normal")
    return classify(rng, ensemble.BaggingClassifier(one_of(rng, None, any_classifier(rng)), **settings), "normal")


def bagging_with_rare_classes(rng: Random) -> Trial:
    model = ensemble.BaggingClassifier(KNeighborsClassifier(2), n_estimators=6, max_samples=6)
    return classify(rng, model, "normal", classes=5)


@drawn(8)
def adaboost_classifier(rng: Random) -> Trial:
    member = one_of(
        rng,
        None,
        DecisionTreeClassifier(max_depth=3),
        LogisticRegression(solver="lbfgs"),
        ensemble.RandomForestClassifier(2, max_depth=2),
    )
    model = ensemble.AdaBoostClassifier(member, n_estimators=6, learning_rate=0.7)
    if RELEASE < (1, 6):
        model.set_params(algorithm=one_of(rng, "SAMME", "SAMME.R"))
    return classify(rng, model)


def adaboost_discrete(rng: Random) -> Trial:
    model = ensemble.AdaBoostClassifier(n_estimators=6, **({"algorithm": "SAMME"} if RELEASE < (1, 6) else {}))
    return classify(rng, model, classes=3)


@drawn(3)
def adaboost_regressor(rng: Random) -> Trial:
    return regress(rng, ensemble.AdaBoostRegressor(one_of(rng, None, None, Ridge()), n_estimators=7))


@drawn(6)
def one_versus_rest(rng: Random) -> Trial:
    return classify(rng, multiclass.OneVsRestClassifier(Ridge() if rng.rand() < 0.1 else any_classifier(rng)))


def one_versus_rest_with_ties(rng: Random) -> Trial:
    return classify(rng, multiclass.OneVsRestClassifier(KNeighborsClassifier(3)), classes=3)


@drawn(3)
def one_versus_one(rng: Random) -> Trial:
    return classify(rng, multiclass.OneVsOneClassifier(any_classifier(rng)))


@drawn(10)
def calibrated(rng: Random) -> Trial:
    method = one_of(rng, "sigmoid", "isotonic", "temperature" if RELEASE >= (1, 8) else "sigmoid")
    model = calibration.CalibratedClassifierCV(any_classifier(rng), method=method, cv=2)
    if RELEASE >= (0, 24):
        model.set_params(ensemble=rng.rand() < 0.7)
    return classify(rng, model, "normal")


@drawn(3)
def calibrated_with_two_scores(rng: Random) -> Trial:
    member = one_of(rng, LogisticRegression(solver="lbfgs"), ensemble.AdaBoostClassifier(n_estimators=4))
    method = one_of(rng, "sigmoid", "isotonic", "temperature" if RELEASE >= (1, 8) else "sigmoid")
    return classify(rng, calibration.CalibratedClassifierCV(member, method=method, cv=2), "normal", classes=3)


@drawn(6)
def thresholds(rng: Random) -> Trial | None:
    if RELEASE < (1, 5):
        return None
    X = features(rng)
    y = labels(rng, X, 2)
    if rng.rand() < 0.5:
        settings = {"threshold": one_of(rng, "auto", 0.4, 0.25), "pos_label": one_of(rng, None, y.tolist()[0])}
        return fit(rng, model_selection.FixedThresholdClassifier(any_classifier(rng), **settings), X, y)
    scoring = one_of(rng, "balanced_accuracy", "f1")
    y = (y == y[0]) + one_of(rng, 0, 1)
    return fit(rng, model_selection.TunedThresholdClassifierCV(any_classifier(rng), scoring=scoring, cv=2), X, y)


@drawn(4)
def balanced_ensembles(rng: Random) -> Trial | None:
    if importlib.util.find_spec("imblearn") is None:
        return None
    name = one_of(rng, "BalancedRandomForest", "BalancedBagging", "EasyEnsemble", "RUSBoost")
    model = getattr(importlib.import_module("imblearn.ensemble"), f"{name}Classifier")(n_estimators=3)
    return classify(rng, model, classes=2, form="array")


@drawn(4)
def boosters_as_members(rng: Random) -> Trial | None:
    if importlib.util.find_spec("xgboost") is None or RELEASE < (0, 22):
        return None
    xgboost = importlib.import_module("xgboost").XGBClassifier(n_estimators=4, n_jobs=1)
    lightgbm = importlib.import_module("lightgbm").LGBMClassifier(n_estimators=4, n_jobs=1, verbose=-1)
    members = [("x", xgboost), ("l", lightgbm)]
    model = one_of(
        rng,
        ensemble.VotingClassifier(members, voting="soft"),
        ensemble.StackingClassifier(members, cv=2),
        multiclass.OneVsRestClassifier(one_of(rng, xgboost, lightgbm)),
        calibration.CalibratedClassifierCV(one_of(rng, xgboost, lightgbm), cv=2),
    )
    X = features(rng, "normal")
    y = np.unique(labels(rng, X), return_inverse=True)[1]
    return fit(rng, model, X, y, "array", tolerance=1e-5)


if __name__ == "__main__":
    main(
        [
            voting,
            stacking,
            bagging,
            bagging_with_rare_classes,
            adaboost_classifier,
            adaboost_discrete,
            adaboost_regressor,
            one_versus_rest,
            one_versus_rest_with_ties,
            one_versus_one,
            calibrated,
            calibrated_with_two_scores,
            thresholds,
            balanced_ensembles,
            boosters_as_members,
        ]
    )
