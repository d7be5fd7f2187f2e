"""One case for each of scikit-learn's feature steps, with random settings, before a model that shows every feature."""

import numpy as np
from sklearn import decomposition, feature_selection, impute, preprocessing, random_projection
from sklearn.compose import make_column_transformer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.feature_extraction import DictVectorizer, text
from sklearn.linear_model import Lasso, LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.tree import DecisionTreeRegressor
from sklearn_data import NUMBERS, dense, labels, split
from sklearn_kit import RELEASE, Trial, drawn, main, one_of, records

CATEGORIES = ["city", "grade", "member", "colour", "side"]


def coin(rng):
    return bool(rng.rand() < 0.5)


def since(major, minor, **settings):
    return settings if RELEASE >= (major, minor) else {}


def on_numbers(rng, *steps, columns=NUMBERS, gaps=(), model=None, classes=False):
    train, target, rows = split(rng, columns, gaps)
    if coin(rng):
        train, rows = train.to_numpy(dtype=float), rows.to_numpy(dtype=float)
    return Trial(make_pipeline(*steps, model or Ridge()).fit(train, labels(rng, target) if classes else target), rows)


def on_categories(rng, *steps, gaps=(), columns=CATEGORIES, model=None, classes=False):
    train, target, rows = split(rng, columns, gaps)
    branch = make_column_transformer((make_pipeline(*steps), columns))
    fitted = make_pipeline(branch, model or Ridge()).fit(train, labels(rng, target) if classes else target)
    return Trial(fitted, rows, named=True)


@drawn(4)
def scaler(rng):
    step = one_of(
        rng,
        preprocessing.StandardScaler(with_mean=coin(rng), with_std=coin(rng)),
        preprocessing.RobustScaler(with_centering=coin(rng), with_scaling=coin(rng)),
        preprocessing.MinMaxScaler((-1, 3), **since(0, 24, clip=coin(rng))),
        preprocessing.MaxAbsScaler(**since(1, 8, clip=coin(rng))),
    )
    return on_numbers(rng, step, model=one_of(rng, Ridge(), DecisionTreeRegressor()))


def normalizer(rng):
    return on_numbers(rng, preprocessing.Normalizer(one_of(rng, "l1", "l2", "max" if RELEASE >= (0, 23) else "l2")))


def binarizer(rng):
    return on_numbers(rng, preprocessing.Binarizer(threshold=one_of(rng, 0, 2, -1)))


@drawn(3)
def discretizer(rng):
    encode, strategy = one_of(rng, "onehot", "onehot-dense", "ordinal"), one_of(rng, "uniform", "quantile", "kmeans")
    trial = on_numbers(rng, preprocessing.KBinsDiscretizer(5, encode=encode, strategy=strategy))
    edges = [edges[1] for edges in trial.model[0].bin_edges_]
    rows = np.vstack([trial.rows, edges, np.nextafter(edges, -np.inf), np.multiply(edges, 1 - 2e-5)])
    return trial._replace(rows=type(trial.rows)(rows, columns=NUMBERS) if hasattr(trial.rows, "columns") else rows)


def polynomial(rng):
    degree = one_of(rng, 2, 3, (2, 3) if RELEASE >= (1, 0) else 1)
    step = preprocessing.PolynomialFeatures(degree, interaction_only=coin(rng), include_bias=coin(rng))
    return on_numbers(rng, preprocessing.StandardScaler(), step)


def yeo_johnson(rng):
    return on_numbers(rng, preprocessing.PowerTransformer(standardize=coin(rng)), impute.SimpleImputer(), gaps=("age",))


def box_cox(rng):
    return on_numbers(rng, preprocessing.PowerTransformer("box-cox"), columns=["income"])


@drawn(3)
def quantiles(rng):
    distribution = one_of(rng, "uniform", "normal")
    step = preprocessing.QuantileTransformer(n_quantiles=one_of(rng, 10, 160), output_distribution=distribution)
    return on_numbers(rng, step, impute.SimpleImputer(), gaps=("age",))


@drawn(5)
def projection(rng):
    step = one_of(
        rng,
        decomposition.PCA(3, whiten=coin(rng)),
        decomposition.PCA(0.8),
        decomposition.IncrementalPCA(2),
        decomposition.TruncatedSVD(3),
        decomposition.FastICA(3),
        random_projection.GaussianRandomProjection(3),
        random_projection.SparseRandomProjection(3),
        LinearDiscriminantAnalysis(solver=one_of(rng, "svd", "eigen")),
    )
    return on_numbers(rng, preprocessing.MinMaxScaler(), step, model=LogisticRegression(), classes=True)


@drawn(3)
def function(rng):
    func = one_of(rng, None, np.log1p, np.sqrt, np.abs, np.square, np.tanh, np.rint, np.cbrt, np.log, np.nan_to_num)
    return on_numbers(rng, preprocessing.FunctionTransformer(func, validate=False), columns=["grade", "income"])


@drawn(4)
def number_imputer(rng):
    strategy = one_of(rng, "mean", "median", "most_frequent", "constant")
    step = impute.SimpleImputer(
        strategy=strategy, add_indicator=coin(rng), **since(1, 2, keep_empty_features=coin(rng))
    )
    train, target, rows = split(rng, NUMBERS, ("age", "score"))
    return Trial(make_pipeline(step, Ridge()).fit(train.assign(income=np.nan), target), rows)


def neighbor_imputer(rng):
    if RELEASE < (0, 22):
        return None
    return on_numbers(rng, impute.KNNImputer(n_neighbors=3, add_indicator=coin(rng)), gaps=("age", "score"))


def imputer_of_zeros(rng):
    return on_numbers(rng, impute.SimpleImputer(missing_values=0, add_indicator=coin(rng)))


@drawn(4)
def category_imputer(rng):
    imputer = one_of(
        rng,
        impute.SimpleImputer(strategy="most_frequent", add_indicator=coin(rng)),
        impute.SimpleImputer(strategy="constant", fill_value="missing"),
    )
    encoder = one_of(rng, preprocessing.OneHotEncoder(handle_unknown="ignore"), preprocessing.OrdinalEncoder())
    return on_categories(rng, imputer, encoder, gaps=("city",), columns=["city", "grade", "colour"])


@drawn(8)
def one_hot(rng):
    drop = one_of(rng, None, "first", "if_binary" if RELEASE >= (0, 23) else None)
    handlings = ["error", "ignore"] if RELEASE >= (1, 0) or not drop else ["error"]
    handlings += ["infrequent_if_exist"] * (RELEASE >= (1, 1)) + ["warn"] * (RELEASE >= (1, 6))
    grouping = since(1, 1, **one_of(rng, {}, {"min_frequency": 12}, {"max_categories": 3}))
    step = preprocessing.OneHotEncoder(
        drop=drop, handle_unknown=one_of(rng, *handlings), **dense(coin(rng)), **grouping
    )
    return on_categories(rng, step, gaps=("city",) if RELEASE >= (0, 24) and coin(rng) else ())


def one_hot_of_numbers(rng):
    return on_numbers(rng, preprocessing.OneHotEncoder(handle_unknown="ignore"), columns=["grade", "visits"])


@drawn(5)
def ordinal(rng):
    settings = {
        **(
            since(0, 24, handle_unknown="use_encoded_value", unknown_value=one_of(rng, -1, np.nan)) if coin(rng) else {}
        ),
        **(since(1, 1, encoded_missing_value=-2) if coin(rng) else {}),
        **(since(1, 3, min_frequency=12) if coin(rng) else {}),
    }
    gaps = ("city",) if RELEASE >= (1, 0) and coin(rng) else ()
    return on_categories(rng, preprocessing.OrdinalEncoder(**settings), impute.SimpleImputer(), gaps=gaps)


def target_encoder(rng):
    if RELEASE < (1, 4):
        return None
    return on_categories(rng, preprocessing.TargetEncoder(), gaps=("city",), model=LogisticRegression(), classes=True)


@drawn(10)
def selector(rng):
    score = feature_selection.f_regression
    forest = RandomForestRegressor(n_estimators=4, max_depth=4)
    model = one_of(rng, Lasso(0.05), Ridge(), forest, GradientBoostingRegressor(n_estimators=5))
    threshold, most = one_of(rng, None, "median", "0.5*mean", 0.02), one_of(rng, None, 4)
    step = one_of(
        rng,
        feature_selection.SelectKBest(score, k=one_of(rng, 5, "all")),
        feature_selection.SelectPercentile(score, percentile=one_of(rng, 25, 50, 73)),
        feature_selection.SelectFpr(score),
        feature_selection.SelectFdr(score),
        feature_selection.SelectFwe(score),
        feature_selection.GenericUnivariateSelect(score, mode="k_best", param=3),
        feature_selection.VarianceThreshold(0.5),
        feature_selection.RFE(Ridge(), n_features_to_select=6),
        *[feature_selection.SelectFromModel(model, threshold=threshold, max_features=most)] * 4,
    )
    return on_numbers(rng, preprocessing.StandardScaler(), preprocessing.PolynomialFeatures(), step)


def dict_vectorizer(rng):
    train, target, rows = split(rng, ["age", "city", "grade", "member", "colour"])
    model = make_pipeline(DictVectorizer(sparse=coin(rng), sort=coin(rng)), DecisionTreeRegressor())
    return Trial(model.fit(records(train, True), target), records(rows.dropna(subset=["age"]), True))


PATTERNS = [r"(?u)\b\w\w+\b", r"(?u)\b\w+\b", r"\w{1,}", r"\S+", r"\b[a-zA-Z]{3,}\b", r"\b[^\d\W]+\b", r"[\w']+|[!.]"]


@drawn(14)
def vectorizer(rng):
    train, target, rows = split(rng, ["note"])
    analyzer = one_of(rng, "word", "word", "word", "char", "char_wb")
    settings = {
        "analyzer": analyzer,
        "lowercase": rng.rand() < 0.7,
        "strip_accents": one_of(rng, None, "unicode", "ascii"),
        "ngram_range": one_of(rng, (1, 1), (1, 2), (2, 3), (1, 2) if analyzer == "word" else (4, 5)),
        "binary": rng.rand() < 0.2,
        "max_features": one_of(rng, None, 200),
    }
    if analyzer == "word":
        settings["stop_words"] = one_of(rng, None, "english", ["good", "the"])
        settings.update(one_of(rng, {}, {"tokenizer": str.split}, *[{"token_pattern": one_of(rng, *PATTERNS)}] * 3))
    weighting = {"norm": one_of(rng, "l2", "l1", None), "use_idf": rng.rand() < 0.8, "sublinear_tf": coin(rng)}
    steps = one_of(
        rng,
        [text.CountVectorizer(**settings)],
        [text.TfidfVectorizer(**settings, **weighting)],
        [text.CountVectorizer(**settings), text.TfidfTransformer(**weighting)],
    )
    return Trial(make_pipeline(*steps, Ridge()).fit(train.note, target), [*rows.note, "", np.nan])


if __name__ == "__main__":
    main(
        [
            *(scaler, normalizer, binarizer, discretizer, polynomial, yeo_johnson, box_cox, quantiles, projection),
            *(function, number_imputer, imputer_of_zeros, category_imputer, one_hot, one_hot_of_numbers, ordinal),
            *(neighbor_imputer, target_encoder, selector, dict_vectorizer, vectorizer),
        ],
        draws=2,
    )
