"""Models that were saved beside other things, or apart from their steps, or with the user's own code."""

import json
import pickle

import joblib
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, LabelEncoder, OneHotEncoder, StandardScaler
from sklearn_data import NUMBERS, dense, labels, split
from sklearn_kit import RELEASE, Trial, main, one_of, records
from sklearn_pipelines import MIXED, classifier, preparation


def files(contents, parts=None):
    """Saves each of `contents` under its name, and an import file if there are `parts`."""

    def save(folder):
        for name, value in contents.items():
            joblib.dump(value, folder / name)
        if parts:
            (folder / "import.json").write_text(json.dumps({"parts": parts}))
        return "import.json" if parts else next(iter(contents))

    return save


def beside_its_columns(rng):
    train, target, rows = split(rng, NUMBERS)
    model = make_pipeline(StandardScaler(), Ridge()).fit(train.to_numpy(), target)
    saved = one_of(rng, {"model": model, "features": train.columns, "metrics": {"r2": 0.5}}, (model, NUMBERS))
    return Trial(model, rows, named=True, save=files({"model.pkl": saved}))


def beside_its_vectorizer(rng):
    train, target, rows = split(rng, ["income", "city", "grade"])
    model = make_pipeline(DictVectorizer(), classifier(rng)).fit(records(train, True), labels(rng, target))

    def save(folder):
        (folder / "model.bin").write_bytes(pickle.dumps((model[0], model[1])))
        return "model.bin"

    return Trial(model, records(rows, True), save=save)


def scaler_apart(rng):
    train, target, rows = split(rng, NUMBERS)
    model = make_pipeline(StandardScaler(), classifier(rng)).fit(train, labels(rng, target))
    parts = [{"python": "all.pkl", "key": "scaler"}, {"python": "all.pkl", "key": "model"}]
    return Trial(model, rows, save=files({"all.pkl": {"model": model[1], "scaler": model[0]}}, parts))


def preparation_apart(rng):
    train, target, rows = split(rng, MIXED, ("age", "city"))
    model = make_pipeline(preparation(as_array=True), classifier(rng))
    if RELEASE >= (1, 2) and rng.rand() < 0.5:
        model.set_output(transform="pandas")
    model.fit(train, labels(rng, target))
    saved = {"prepare.pkl": model[0], "model.pkl": model[1]}
    return Trial(model, rows, named=True, save=files(saved, [{"python": name} for name in saved]))


class Notebook:
    """Label-encodes columns in place, scales some, one-hot encodes one, adds a ratio and encodes the label."""

    def __init__(self, train, target):
        self.encoders = {name: LabelEncoder().fit(train[name]) for name in ["city", "side"]}
        self.scaler = StandardScaler().fit(train[["income", "age"]])
        self.one_hot = OneHotEncoder(**dense()).fit(train[["colour"]])
        self.label = LabelEncoder().fit(target)
        self.model = LogisticRegression().fit(self.prepare(train), self.label.transform(target))

    def prepare(self, rows):
        rows = rows.assign(ratio=rows.visits / rows.grade, left=rows.side == "left")
        rows = rows.assign(**{name: encoder.transform(rows[name]) for name, encoder in self.encoders.items()})
        rows[["income", "age"]] = self.scaler.transform(rows[["income", "age"]])
        names = [f"colour_{colour}" for colour in self.one_hot.categories_[0]]
        colours = pd.DataFrame(self.one_hot.transform(rows[["colour"]]), columns=names, index=rows.index)
        return pd.concat([rows.drop(columns="colour"), colours], axis=1)

    def predict(self, rows):
        return self.label.inverse_transform(self.model.predict(self.prepare(rows)))

    def predict_proba(self, rows):
        return self.model.predict_proba(self.prepare(rows))


def notebook(rng):
    train, target, rows = split(rng, MIXED)
    fitted = Notebook(train, labels(rng, target))

    def part(name, columns):
        return {"python": f"{name}.pkl", **({"columns": list(columns)} if RELEASE < (1, 0) else {})}

    parts = [
        {"derive": {"ratio": "visits / grade", "left": "side = 'left'"}},
        {"python": "encoders.pkl"},
        part("scaler", ["income", "age"]),
        part("one_hot", ["colour"]),
        part("model", fitted.prepare(train).columns),
        {"target": "label.pkl"},
    ]
    return Trial(
        fitted, rows, named=True, save=files({f"{name}.pkl": step for name, step in vars(fitted).items()}, parts)
    )


class AddRatio(BaseEstimator, TransformerMixin):
    def fit(self, rows, target=None):
        self.fitted_ = True
        return self

    def transform(self, rows):
        return np.c_[rows, rows[:, 1] / rows[:, 0]]


def add_total(rows):
    return rows.assign(total=rows.visits + rows.grade, side=rows.side.str.upper())


def own_code(rng):
    train, target, rows = split(rng, MIXED, ("age",))
    prepare = preparation(["age", "income", "total"])
    prepare.transformers[0][1].steps.insert(1, ("ratio", AddRatio()))
    model = Pipeline(
        [("total", FunctionTransformer(add_total, validate=False)), ("prepare", prepare), ("model", Ridge())]
    )
    replace = {
        "total": {"derive": {"total": "visits + grade", "side": "upper(side)"}},
        "prepare__numbers__ratio": {"derive": {"ratio": "income / age"}},
    }
    save = files({"model.pkl": model.fit(train, target)}, [{"python": "model.pkl", "replace": replace}])
    return Trial(model, rows, named=True, save=save)


if __name__ == "__main__":
    main([beside_its_columns, beside_its_vectorizer, scaler_apart, preparation_apart, notebook, own_code])
