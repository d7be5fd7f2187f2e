"""Whole pipelines as tutorials and notebooks write them."""

from importlib.util import find_spec

import numpy as np
from sklearn import compose, model_selection, preprocessing
from sklearn.compose import ColumnTransformer, TransformedTargetRegressor
from sklearn.decomposition import PCA, TruncatedSVD
from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier, VotingClassifier
from sklearn.feature_extraction.text import CountVectorizer, TfidfVectorizer
from sklearn.feature_selection import RFE, SelectKBest, chi2
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.naive_bayes import MultinomialNB
from sklearn.pipeline import FeatureUnion, Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeRegressor
from sklearn_data import NUMBERS, dense, labels, split
from sklearn_kit import RELEASE, Trial, drawn, main, one_of

TEXTS = ["city", "colour", "side"]
MIXED = ["age", "city", "income", "grade", "visits", "colour", "score", "side"]


def classifier(rng):
    forest, boosted = RandomForestClassifier(n_estimators=5), GradientBoostingClassifier(n_estimators=5)
    return one_of(rng, LogisticRegression(), forest, boosted)


def preparation(numbers=NUMBERS, texts=TEXTS, as_array=False, **settings):
    scaled = Pipeline([("impute", SimpleImputer(strategy="median")), ("scale", StandardScaler())])
    filled = SimpleImputer(strategy="constant", fill_value="missing")
    encoded = Pipeline([("impute", filled), ("encode", OneHotEncoder(handle_unknown="ignore", **dense(as_array)))])
    return ColumnTransformer([("numbers", scaled, numbers), ("texts", encoded, texts)], **settings)


@drawn(4)
def mixed_types(rng):
    train, target, rows = split(rng, MIXED, ("age", "city"))
    prepare = preparation(remainder=one_of(rng, "drop", "passthrough", MinMaxScaler()), sparse_threshold=rng.randint(2))
    model = Pipeline([("prepare", prepare), ("skipped", "passthrough"), ("model", classifier(rng))])
    return Trial(model.fit(train, labels(rng, target)), rows, named=True)


@drawn(5)
def ways_to_choose_columns(rng):
    train, target, rows = split(rng, [*TEXTS, *NUMBERS], ("age",))
    ways = [slice("age", "score"), slice(3, None), [3, -1, 4, -2], [False] * 3 + [True] * 4, train.columns[3:]]
    if RELEASE >= (0, 22):
        ways.append(compose.make_column_selector(dtype_include=np.number))
    prepare = preparation(one_of(rng, *ways), transformer_weights={"texts": 0.5})
    prepare.transformers += [("none", StandardScaler(), []), ("unused", "drop", ["side"])]
    return Trial(make_pipeline(prepare, Ridge()).fit(train, target), rows, named=True)


def array_of_objects(rng):
    train, target, rows = split(rng, ["income", "colour", "visits"])
    prepare = ColumnTransformer([("encode", OneHotEncoder(), [1])], remainder="passthrough")
    return Trial(make_pipeline(prepare, DecisionTreeRegressor()).fit(train.to_numpy(), target), rows.to_numpy())


def one_transformer_after_another(rng):
    train, target, rows = split(rng, ["side", "age", "city", "income"], ("age", "city"))
    first = ColumnTransformer([("age", SimpleImputer(), [1]), ("city", SimpleImputer(strategy="most_frequent"), [2])])
    encode = ColumnTransformer([("encode", OneHotEncoder(handle_unknown="ignore", **dense()), [1, 2])])
    scale = ColumnTransformer([("scale", MinMaxScaler(), slice(0, 20))])
    steps = [step.set_params(remainder="passthrough") for step in (first, encode)]
    model = make_pipeline(*steps, scale, SelectKBest(chi2, k=6), classifier(rng)).fit(train, labels(rng, target))
    return Trial(model, rows, named=RELEASE >= (0, 22))


def pandas_output(rng):
    if RELEASE < (1, 2):
        return None
    train, target, rows = split(rng, MIXED, ("age", "city"))
    verbose = rng.rand() < 0.5
    chosen = ["texts__city_Oslo", "numbers__score"] if verbose else ["city_Oslo", "score"]
    second = ColumnTransformer([("products", preprocessing.PolynomialFeatures(), chosen)], remainder="passthrough")
    first = preparation(as_array=True, remainder="passthrough", verbose_feature_names_out=verbose)
    model = make_pipeline(first, second, classifier(rng)).set_output(transform="pandas")
    return Trial(model.fit(train, labels(rng, target)), rows)


def text_among_columns(rng):
    train, target, rows = split(rng, ["note", "age", "colour"], ("age",))
    words = make_pipeline(TfidfVectorizer(), one_of(rng, "passthrough", TruncatedSVD(5)))
    prepare = preparation(["age"], ["colour"])
    prepare.transformers.append(("words", words, "note"))
    return Trial(make_pipeline(prepare, classifier(rng)).fit(train, labels(rng, target)), rows, named=True)


def imputed_text(rng):
    train, target, rows = split(rng, ["note", "age"], ("note",))
    flatten = FunctionTransformer(np.reshape, validate=False, kw_args={"shape" if RELEASE > (1, 6) else "newshape": -1})
    words = make_pipeline(SimpleImputer(strategy="constant", fill_value="good"), flatten, CountVectorizer())
    return Trial(
        make_pipeline(ColumnTransformer([("words", words, ["note"])]), Ridge()).fit(train, target), rows, named=True
    )


def union_of_texts(rng):
    train, target, rows = split(rng, ["note"])
    branches = [("words", TfidfVectorizer()), ("letters", CountVectorizer(analyzer="char")), ("gone", "drop")]
    union = FeatureUnion(branches, transformer_weights={"letters": 0.1})
    model = make_pipeline(union, SelectKBest(chi2, k=40), one_of(rng, MultinomialNB(), LinearSVC()))
    return Trial(model.fit(train.note, labels(rng, target)), rows.note)


def union_of_numbers(rng):
    train, target, rows = split(rng, NUMBERS)
    union = FeatureUnion([("pca", PCA(2)), ("best", SelectKBest(k=1)), ("same", FunctionTransformer(validate=False))])
    return Trial(make_pipeline(union, classifier(rng)).fit(train, labels(rng, target)), rows)


@drawn(3)
def search(rng):
    train, target, rows = split(rng, MIXED, ("age",))
    searches = [model_selection.GridSearchCV, model_selection.RandomizedSearchCV]
    if RELEASE >= (0, 24):
        from sklearn.experimental import enable_halving_search_cv  # noqa: F401

        searches.append(model_selection.HalvingGridSearchCV)
    model = one_of(rng, *searches)(make_pipeline(preparation(), Ridge()), {"ridge__alpha": [0.1, 10]}, cv=2)
    return Trial(model.fit(train, target), rows, named=True)


def sampler(rng):
    if not find_spec("imblearn"):
        return None
    from imblearn import over_sampling, pipeline, under_sampling

    train, target, rows = split(rng, MIXED, ("age",))
    step = one_of(rng, over_sampling.SMOTE(), under_sampling.RandomUnderSampler())
    return Trial(pipeline.make_pipeline(preparation(), step, classifier(rng)).fit(train, target > 2), rows, named=True)


def voting_pipelines(rng):
    train, target, rows = split(rng, MIXED, ("age",))
    members = [(name, make_pipeline(preparation(texts=[name]), classifier(rng))) for name in ("city", "side")]
    return Trial(VotingClassifier(members, voting="soft").fit(train, labels(rng, target)), rows, named=True)


def elimination(rng):
    train, target, rows = split(rng, NUMBERS)
    return Trial(RFE(classifier(rng), n_features_to_select=2).fit(train, labels(rng, target)), rows[8:])


@drawn(5)
def transformed_target(rng):
    train, target, rows = split(rng, MIXED, ("age",))
    transformer = one_of(
        rng,
        FunctionTransformer(np.log1p, np.expm1),
        make_pipeline(FunctionTransformer(np.sqrt, np.square), StandardScaler()),
        MinMaxScaler(),
        preprocessing.PowerTransformer(one_of(rng, "box-cox", "yeo-johnson")),
        preprocessing.QuantileTransformer(n_quantiles=20, output_distribution=one_of(rng, "normal", "uniform")),
    )
    model = TransformedTargetRegressor(make_pipeline(preparation(), DecisionTreeRegressor()), transformer=transformer)
    return Trial(model.fit(train, np.exp(target / 3)), rows, named=True)


if __name__ == "__main__":
    main(
        [
            *(mixed_types, ways_to_choose_columns, array_of_objects, one_transformer_after_another, pandas_output),
            *(text_among_columns, union_of_texts, union_of_numbers, search, sampler, voting_pipelines, elimination),
            transformed_target,
            imputed_text,
        ],
    )
