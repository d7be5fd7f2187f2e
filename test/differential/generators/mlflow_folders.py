"""Models that real MLflow saves, in each flavour, with and without a signature."""

from importlib.util import find_spec

import lightgbm
import mlflow
import xgboost
from mlflow.models import infer_signature
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor
from sklearn_data import NUMBERS, labels, split
from sklearn_kit import Trial, main
from sklearn_pipelines import MIXED, preparation

SPACED = {"age": "age in years"}
TRUSTED = ["numpy.dtype", "collections.OrderedDict", "sklearn.tree._tree.Tree", "lightgbm.basic.Booster"]


def saved_by(flavour, model, example=None, signature=None, **settings):
    def save(folder):
        if flavour in ("sklearn", "lightgbm") and find_spec("skops"):
            settings["skops_trusted_types"] = [*TRUSTED, f"{type(model).__module__}.{type(model).__name__}"]
        # Stating the requirements spares MLflow a second Python process to infer them.
        getattr(mlflow, flavour).save_model(
            model, str(folder / "model"), input_example=example, signature=signature, pip_requirements=[], **settings
        )
        return "model"

    return save


def raw_fields(rng):
    train, target, rows = split(rng, [*MIXED, "member"], ("age", "city"))
    model = make_pipeline(preparation(remainder="passthrough"), LogisticRegression()).fit(train, labels(rng, target))
    return Trial(model, rows, save=saved_by("sklearn", model, train.dropna()[:5]))


def names_from_the_signature(rng):
    train, target, rows = split(rng, NUMBERS)
    model = Ridge().fit(train.to_numpy(), target)
    return Trial(
        model, rows, save=saved_by("sklearn", model, None, infer_signature(train), serialization_format="pickle")
    )


def tensor(rng):
    train, target, rows = split(rng, NUMBERS)
    model = Ridge().fit(train.to_numpy(), target)
    return Trial(model, rows.to_numpy(), save=saved_by("sklearn", model, train.to_numpy()[:3]))


def float32_columns(rng):
    train, target, rows = split(rng, NUMBERS)
    train = train.astype("float32")
    model = make_pipeline(StandardScaler(), DecisionTreeRegressor()).fit(train, target)
    return Trial(model, rows.astype("float32")[8:], save=saved_by("sklearn", model, train[:3]))


def xgboost_without_names(rng):
    train, target, rows = split(rng, NUMBERS, ("age",))
    model = xgboost.XGBClassifier(n_estimators=5).fit(train.to_numpy(), (target > 1).astype(int))
    return Trial(model, rows, 1e-5, save=saved_by("xgboost", model, None, infer_signature(train)))


def lightgbm_with_spaces(rng):
    train, target, rows = split(rng, NUMBERS)
    train, rows = train.rename(columns=SPACED), rows.rename(columns=SPACED)
    model = lightgbm.train({"verbose": -1}, lightgbm.Dataset(train, target), 5)
    return Trial(model, rows, save=saved_by("lightgbm", model, train[:3]))


def lightgbm_wrapper(rng):
    train, target, rows = split(rng, NUMBERS, ("age",))
    train, rows = train.rename(columns=SPACED), rows.rename(columns=SPACED)
    model = lightgbm.LGBMClassifier(n_estimators=5, verbose=-1).fit(train, labels(rng, target))
    return Trial(model, rows, save=saved_by("lightgbm", model, train[:3]))


def catboost_with_categories(rng):
    if not find_spec("catboost"):
        return None
    import catboost

    train, target, rows = split(rng, ["age", "side", "grade", "income"], ("age",))
    model = catboost.CatBoostClassifier(iterations=5, verbose=0, allow_writing_files=False, thread_count=1)
    model.fit(train, target > 1, cat_features=["side", "grade"])
    return Trial(model, rows, save=saved_by("catboost", model, train[:3]))


if __name__ == "__main__":
    main(
        [
            *(raw_fields, names_from_the_signature, tensor, float32_columns, xgboost_without_names),
            *(lightgbm_with_spaces, lightgbm_wrapper, catboost_with_categories),
        ]
    )
