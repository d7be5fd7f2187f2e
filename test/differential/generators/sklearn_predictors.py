"""scikit-learn's predictors other than trees and ensembles."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn import discriminant_analysis, dummy, isotonic, linear_model, naive_bayes, neighbors, neural_network, svm
from sklearn_kit import RELEASE, Trial, drawn, main, one_of
from sklearn_predictors_data import TRAINING_ROWS, Random, classify, features, fit, labels, regress, target

LINEAR_REGRESSORS = """ARDRegression BayesianRidge ElasticNet ElasticNetCV HuberRegressor Lars LarsCV Lasso LassoCV
LassoLars LassoLarsCV LassoLarsIC LinearRegression OrthogonalMatchingPursuit OrthogonalMatchingPursuitCV
PassiveAggressiveRegressor QuantileRegressor RANSACRegressor Ridge RidgeCV SGDRegressor TheilSenRegressor""".split()

LINEAR_CLASSIFIERS = (
    "LogisticRegressionCV PassiveAggressiveClassifier Perceptron RidgeClassifier RidgeClassifierCV".split()
)


def linear_case(name: str) -> Any:
    def case(rng: Random) -> Trial | None:
        if not hasattr(linear_model, name):
            return None
        model = getattr(linear_model, name)()
        settings = {"alpha": 0.02, "fit_intercept": rng.rand() < 0.7, "max_subpopulation": 50, "Cs": 2}
        if name == "QuantileRegressor":
            settings["solver"] = "highs"
        model.set_params(**{key: value for key, value in settings.items() if key in model.get_params()})
        return (classify if name in LINEAR_CLASSIFIERS else regress)(rng, model, "normal")

    case.__name__ = name
    return case


@drawn(8)
def logistic(rng: Random) -> Trial:
    solver = one_of(rng, "lbfgs", "saga", "liblinear", "newton-cholesky" if RELEASE >= (1, 2) else "newton-cg")
    model = linear_model.LogisticRegression(solver=solver, fit_intercept=rng.rand() < 0.8)
    if RELEASE < (1, 8) and solver in ("lbfgs", "saga") and rng.rand() < 0.7:
        model.set_params(multi_class=one_of(rng, "ovr", "multinomial", "multinomial"))
    return classify(rng, model, classes=2 if solver == "liblinear" and RELEASE >= (1, 8) else None)


def logistic_newton_cholesky(rng: Random) -> Trial | None:
    return (
        classify(rng, linear_model.LogisticRegression(solver="newton-cholesky"), classes=3)
        if RELEASE >= (1, 2)
        else None
    )


def logistic_default(rng: Random) -> Trial:
    return classify(rng, linear_model.LogisticRegression(), classes=3)


def sparse_coefficients(rng: Random) -> Trial:
    trial = classify(rng, linear_model.SGDClassifier(penalty="l1", alpha=0.01), "counts", form="sparse")
    trial.model.sparsify()
    return trial


def column_target(rng: Random) -> Trial:
    X = features(rng)
    model = one_of(rng, linear_model.LinearRegression(), linear_model.MultiTaskLasso(alpha=0.01))
    return fit(rng, model, X, target(rng, X).reshape(-1, 1))


@drawn(5)
def sgd(rng: Random) -> Trial:
    loss = one_of(rng, "hinge", "modified_huber", "modified_huber", "log_loss" if RELEASE >= (1, 1) else "log")
    return classify(rng, linear_model.SGDClassifier(loss=loss, alpha=0.01, average=rng.rand() < 0.3))


@drawn(3)
def generalized_linear(rng: Random) -> Trial | None:
    if RELEASE < (0, 23):
        return None
    tweedie = linear_model.TweedieRegressor(power=one_of(rng, 0, 1.5), link=one_of(rng, "auto", "log"))
    X = features(rng)
    return fit(
        rng,
        one_of(rng, linear_model.PoissonRegressor(), linear_model.GammaRegressor(), tweedie, tweedie),
        X,
        np.exp(target(rng, X) / 2),
    )


@drawn(3)
def linear_svm(rng: Random) -> Trial:
    if rng.rand() < 0.3:
        return regress(rng, svm.LinearSVR())
    return classify(rng, svm.LinearSVC(multi_class=one_of(rng, "ovr", "crammer_singer")))


@drawn(3)
def linear_discriminant(rng: Random) -> Trial:
    return classify(rng, discriminant_analysis.LinearDiscriminantAnalysis(solver=one_of(rng, "svd", "lsqr", "eigen")))


@drawn(2)
def quadratic_discriminant(rng: Random) -> Trial:
    return classify(rng, discriminant_analysis.QuadraticDiscriminantAnalysis(reg_param=one_of(rng, 0.0, 0.1)), "normal")


@drawn(2)
def gaussian_bayes(rng: Random) -> Trial:
    return classify(rng, naive_bayes.GaussianNB())


@drawn(6)
def count_bayes(rng: Random) -> Trial:
    complement = naive_bayes.ComplementNB(norm=rng.rand() < 0.5)
    bernoulli = naive_bayes.BernoulliNB(binarize=one_of(rng, 0.0, 1.0))
    model = one_of(rng, naive_bayes.MultinomialNB(alpha=0.3), complement, bernoulli)
    return classify(rng, model, "counts", form=one_of(rng, "array", "sparse"))


@drawn(2)
def categorical_bayes(rng: Random) -> Trial | None:
    if RELEASE < (0, 22):
        return None
    trial = classify(rng, naive_bayes.CategoricalNB(), "whole", form="array")
    trial.rows[:4, 1] = [4, -1, 2.7, -0.5]
    return trial


def kernel_settings(rng: Random) -> dict:
    kernel = one_of(rng, "rbf", "rbf", "linear", "poly", "sigmoid")
    return {
        "kernel": kernel,
        "gamma": one_of(rng, "scale", 0.05),
        "degree": one_of(rng, 2, 3),
        "coef0": one_of(rng, 0, 0.5),
    }


@drawn(10)
def support_vector_classifier(rng: Random) -> Trial:
    model = one_of(rng, svm.SVC(C=2), svm.SVC(), svm.NuSVC(nu=0.4))
    model.set_params(probability=rng.rand() < 0.6, **kernel_settings(rng))
    if RELEASE >= (0, 22):
        model.set_params(break_ties=rng.rand() < 0.4)
    if rng.rand() < 0.3:
        return classify(rng, model, "counts", form=one_of(rng, "array", "sparse"))
    return classify(rng, model)


def support_vector_default(rng: Random) -> Trial:
    return classify(rng, svm.SVC(), classes=5)


def support_vector_probabilities(rng: Random) -> Trial:
    return classify(rng, svm.SVC(probability=True), classes=3)


@drawn(4)
def support_vector_regressor(rng: Random) -> Trial:
    model = one_of(rng, svm.SVR, svm.NuSVR)(**kernel_settings(rng))
    return regress(rng, model, "counts", form="sparse") if rng.rand() < 0.3 else regress(rng, model)


@drawn(5)
def multilayer_perceptron(rng: Random) -> Trial:
    activation = one_of(rng, "relu", "tanh", "logistic", "identity")
    settings = {"hidden_layer_sizes": one_of(rng, (8,), (6, 4), ()), "activation": activation, "max_iter": 20}
    if rng.rand() < 0.4:
        return regress(rng, neural_network.MLPRegressor(**settings))
    return classify(rng, neural_network.MLPClassifier(**settings))


def neighbors_trial(rng: Random, X: np.ndarray, form: str | None = None, **settings: Any) -> Trial:
    settings = {"n_neighbors": one_of(rng, 1, 3, 5, 12), "weights": one_of(rng, "uniform", "distance"), **settings}
    if rng.rand() < 0.5:
        return fit(rng, neighbors.KNeighborsRegressor(**settings), X, target(rng, X), form)
    return fit(rng, neighbors.KNeighborsClassifier(**settings), X, labels(rng, X), form)


@drawn(10)
def neighbors_in_trees(rng: Random) -> Trial:
    """Whole and rounded numbers leave many neighbours equally far."""
    metric = one_of(rng, {}, {}, {"p": 1}, {"p": 3}, {"metric": "chebyshev"})
    algorithm = one_of(rng, "auto", "kd_tree", "ball_tree")
    return neighbors_trial(rng, features(rng), algorithm=algorithm, leaf_size=one_of(rng, 5, 30), **metric)


@drawn(6)
def neighbors_by_brute_force(rng: Random) -> Trial:
    """Ties are exact only among whole numbers."""
    X = features(rng, one_of(rng, "whole", "counts"), 20)
    return neighbors_trial(rng, X, algorithm=one_of(rng, "auto", "brute"), p=one_of(rng, 1, 2, 2))


@drawn(2)
def neighbors_by_cosine(rng: Random) -> Trial:
    return neighbors_trial(rng, features(rng, "normal"), metric="cosine", weights="uniform")


@drawn(2)
def neighbors_sparse(rng: Random) -> Trial:
    X = features(rng, "normal", 12) * (rng.rand(TRAINING_ROWS + 40, 12) < 0.7)
    return neighbors_trial(rng, X, "sparse", weights="uniform", p=one_of(rng, 1, 2))


@drawn(3)
def dummies(rng: Random) -> Trial:
    if rng.rand() < 0.4:
        return regress(rng, dummy.DummyRegressor(strategy=one_of(rng, "mean", "median")), form="frame")
    X = features(rng)
    y = labels(rng, X).astype(str)
    model = dummy.DummyClassifier(strategy=one_of(rng, "prior", "most_frequent", "constant"), constant=y[0])
    return fit(rng, model, X, y, "frame")


@drawn(2)
def isotonic_curve(rng: Random) -> Trial | None:
    if RELEASE < (0, 24):
        return None
    X = features(rng, "rounded", 1)
    model = isotonic.IsotonicRegression(out_of_bounds=one_of(rng, "clip", "nan", "raise"))
    trial = fit(rng, model, X, X[:, 0] + rng.normal(size=len(X)), "array")
    trial.rows[:2, 0] = [-100, 100]
    return trial


if __name__ == "__main__":
    main(
        [
            *map(linear_case, LINEAR_REGRESSORS + LINEAR_CLASSIFIERS),
            logistic,
            logistic_newton_cholesky,
            logistic_default,
            sparse_coefficients,
            column_target,
            sgd,
            generalized_linear,
            linear_svm,
            linear_discriminant,
            quadratic_discriminant,
            gaussian_bayes,
            count_bayes,
            categorical_bayes,
            support_vector_classifier,
            support_vector_default,
            support_vector_probabilities,
            support_vector_regressor,
            multilayer_perceptron,
            neighbors_in_trees,
            neighbors_by_brute_force,
            neighbors_by_cosine,
            neighbors_sparse,
            dummies,
            isotonic_curve,
        ]
    )
