"""Models and ways of saving them that are common in public repositories, beyond classifiers and regressors too."""

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans, MiniBatchKMeans
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import IsolationForest
from sklearn.experimental import enable_iterative_imputer  # noqa: F401
from sklearn.impute import IterativeImputer, SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, OrdinalEncoder, StandardScaler
from sklearn.svm import OneClassSVM
from sklearn.tree import DecisionTreeRegressor
from sklearn_data import NUMBERS, split
from sklearn_kit import RELEASE, Trial, drawn, main, one_of
from sklearn_parts import files
from sklearn_pipelines import MIXED, preparation


@drawn(2)
def clusters(rng):
    train, _, rows = split(rng, MIXED, ("age",))
    model = one_of(rng, KMeans, MiniBatchKMeans)(4, n_init=1)
    return Trial(make_pipeline(preparation(), model).fit(train), rows, named=True)


@drawn(6)
def isolation_forest(rng):
    train, _, rows = split(rng, NUMBERS)
    settings = one_of(rng, {}, {"contamination": 0.3}, {"contamination": 0.25, "max_features": 2, "max_samples": 50})
    # With 157 rows, a quarter of them ends exactly on a row.
    model = IsolationForest(n_estimators=7, **settings).fit(train[:157])
    return Trial(model, pd.concat([rows, train], ignore_index=True))


def one_class(rng):
    train, _, rows = split(rng, NUMBERS)
    return Trial(make_pipeline(StandardScaler(), OneClassSVM(nu=0.3)).fit(train), rows)


@drawn(4)
def iterative_imputer(rng):
    train, target, rows = split(rng, NUMBERS, ("age", "visits"))
    settings = one_of(
        rng,
        {},
        {"min_value": 1, "max_value": 41, "add_indicator": True},
        {"n_nearest_features": 2, "initial_strategy": "median"},
        {"estimator": DecisionTreeRegressor(max_depth=3)},
    )
    return Trial(make_pipeline(IterativeImputer(max_iter=3, **settings), Ridge()).fit(train, target), rows)


def imputer_fitted_on_float32(rng):
    train, target, rows = split(rng, NUMBERS, ("age",))
    return Trial(make_pipeline(SimpleImputer(), Ridge()).fit(train.astype(np.float32), target), rows)


def none_as_a_category(rng):
    if RELEASE < (0, 24):
        return None
    train, target, rows = split(rng, ["city", "income"], ("city",))
    train, rows = (part.astype({"city": object}).where(part.notna(), None) for part in (train, rows))
    prepare = ColumnTransformer([("city", OneHotEncoder(handle_unknown="ignore"), ["city"])])
    return Trial(make_pipeline(prepare, Ridge()).fit(train, target), rows, named=True)


def beside_its_parameters(rng):
    train, target, rows = split(rng, MIXED, ("age",))
    model = make_pipeline(preparation(), Ridge()).fit(train, target)
    saved = {"model": model, "params": model.get_params(), "scaler": StandardScaler()}
    return Trial(model, rows, named=True, save=files({"model.pkl": saved}))


class TwoAndTwo:
    """Encodes two columns and scales two others, in place."""

    def __init__(self, train, target):
        self.encoder = OrdinalEncoder().fit(train[["colour", "side"]])
        self.scaler = StandardScaler().fit(train[["age", "score"]])
        self.model = Ridge().fit(self.prepare(train), target)

    def prepare(self, rows):
        colour, side = self.encoder.transform(rows[["colour", "side"]]).T
        age, score = np.transpose(self.scaler.transform(rows[["age", "score"]]))
        return rows.assign(colour=colour, side=side, age=age, score=score)

    def predict(self, rows):
        return self.model.predict(self.prepare(rows))


def as_many_encoded_as_scaled(rng):
    if RELEASE < (1, 0):
        return None
    train, target, rows = split(rng, ["age", "colour", "side", "score", "visits"])
    fitted = TwoAndTwo(train, target)
    parts = [{"python": "model.pkl", "key": key} for key in vars(fitted)]
    return Trial(fitted, rows, save=files({"model.pkl": fitted}, parts))


if __name__ == "__main__":
    main(
        [
            *(clusters, isolation_forest, one_class, iterative_imputer, none_as_a_category),
            *(imputer_fitted_on_float32, beside_its_parameters, as_many_encoded_as_scaled),
        ]
    )
