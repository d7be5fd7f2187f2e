"""Saves models into a folder, each beside its own library's contributions or those of the shap package."""

import json
import sys
from pathlib import Path
from typing import Any

import catboost
import joblib
import lightgbm
import numpy as np
import pandas as pd
import shap
import xgboost
from sklearn import compose, ensemble, linear_model, neural_network, pipeline, preprocessing, svm, tree

FOLDER = Path(sys.argv[1])
SHOWN = 30
random = np.random.default_rng(1)
NUMBERS = pd.DataFrame(random.normal(size=(400, 4)).round(3), columns=list("abcd"))
GAPS = NUMBERS.mask(random.random(NUMBERS.shape) < 0.1)
WORDS = GAPS.assign(e=random.choice(list("pqrstuvw"), 400), f=random.choice(list("xy"), 400))
signal = NUMBERS.a * NUMBERS.b + NUMBERS.c + (WORDS.e < "s") * (1 + (WORDS.f == "x")) + random.normal(0, 0.3, 400)
LABELS = {"number": signal, "two": (signal > 0.5).astype(int), "three": np.digitize(signal, [0, 1.2])}


def save(name: str, model: Any, rows: pd.DataFrame, values: Any = None, fields: Any = None) -> None:
    """`values` is rows by fields and then the base, with classes between the two if there are several."""
    folder = FOLDER / name
    folder.mkdir()
    joblib.dump(model, folder / "model.joblib")
    rows.to_csv(folder / "train.csv", index=False)
    shown = rows[:SHOWN]
    if values is not None and values.ndim == 3:
        chosen = model.predict_proba(shown).argmax(axis=1) if values.shape[1] > 2 else 1
        values = values[np.arange(SHOWN), chosen]
    case = {
        "records": json.loads(shown.to_json(orient="records")),
        "fields": list(rows.columns if fields is None else fields),
        "values": None if values is None else values.tolist(),
    }
    (folder / "case.json").write_text(json.dumps(case))


def from_shap(explained: Any) -> Any:
    values, base = explained.values, np.asarray(explained.base_values)
    if values.ndim == 3:
        return np.concatenate([values.transpose(0, 2, 1), base[:, :, None]], axis=2)
    return np.column_stack([values, base.reshape(-1)])


def explain_leaf_wise(model: Any) -> Any:
    """CatBoost's values for trees that are not symmetric do not add up to its prediction, so shap gets the trees."""
    path = FOLDER / "model.json"
    model.save_model(str(path), format="json")
    saved = json.loads(path.read_text())
    path.unlink()

    def flatten(node: Any, rows: list[Any]) -> int:
        at = len(rows)
        # shap refuses a leaf that has no weight.
        rows.append([-1, -1, -1, 0, node.get("value", 0), node.get("weight") or 1e-12])
        if "split" in node:
            left, right, split = flatten(node["left"], rows), flatten(node["right"], rows), node["split"]
            rows[at] = [left, right, split["float_feature_index"], split["border"], 0, rows[left][5] + rows[right][5]]
        return at

    trees = []
    for root in saved["trees"]:
        rows: list[Any] = []
        flatten(root, rows)
        left, right, features, thresholds, values, weights = map(np.array, zip(*rows, strict=True))
        children = {"children_left": left, "children_right": right, "children_default": left}
        splits = {"features": features, "thresholds": thresholds}
        trees.append({**children, **splits, "values": values[:, None], "node_sample_weight": weights})
    whole = {"trees": trees, "base_offset": saved["scale_and_bias"][1][0], "input_dtype": np.float32}
    explained = from_shap(shap.TreeExplainer(whole)(NUMBERS[:SHOWN]))
    assert np.allclose(explained.sum(axis=1), model.predict(NUMBERS[:SHOWN], prediction_type="RawFormulaVal"))
    return explained


for task, labels in LABELS.items():
    kind = "Regressor" if task == "number" else "Classifier"
    coded = WORDS.astype({"e": "category", "f": "category"})

    model = getattr(xgboost, f"XGB{kind}")(n_estimators=15, max_depth=7, enable_categorical=True, n_jobs=1)
    matrix = xgboost.DMatrix(coded[:SHOWN], enable_categorical=True)
    save(f"xgboost {task}", model, coded, model.fit(coded, labels).get_booster().predict(matrix, pred_contribs=True))

    model = getattr(lightgbm, f"LGBM{kind}")(n_estimators=15, min_child_samples=3, min_data_per_group=5, verbose=-1)
    values = model.fit(coded, labels).predict(coded[:SHOWN], pred_contrib=True)
    save(f"lightgbm {task}", model, coded, values.reshape(SHOWN, 3, -1) if task == "three" else values)

    settings = {"iterations": 20, "max_ctr_complexity": 3, "allow_writing_files": False, "verbose": 0}
    model = getattr(catboost, f"CatBoost{kind}")(cat_features=["e", "f"], **settings).fit(WORDS, labels)
    pool = catboost.Pool(WORDS[:SHOWN], cat_features=["e", "f"])
    save(f"catboost {task}", model, WORDS, model.get_feature_importance(pool, type="ShapValues"))

    if task != "three":
        model = getattr(catboost, f"CatBoost{kind}")(grow_policy="Lossguide", **settings).fit(NUMBERS, labels)
        save(f"catboost leaf-wise {task}", model, NUMBERS, explain_leaf_wise(model))

    forests = [
        getattr(tree, f"DecisionTree{kind}")(random_state=0),
        getattr(ensemble, f"RandomForest{kind}")(5, random_state=0),
        getattr(ensemble, f"HistGradientBoosting{kind}")(max_iter=10),
        *([] if task == "three" else [getattr(ensemble, f"GradientBoosting{kind}")(n_estimators=10)]),
    ]
    for model in forests:
        values = from_shap(shap.TreeExplainer(model.fit(NUMBERS, labels))(NUMBERS[:SHOWN]))
        save(f"{type(model).__name__} {task}", model, NUMBERS, values)

    full = NUMBERS.assign(e=WORDS.e)
    linear = linear_model.Ridge() if task == "number" else linear_model.LogisticRegression()
    for last in (linear, getattr(ensemble, f"ExtraTrees{kind}")(4, random_state=0)):
        steps = [("n", preprocessing.StandardScaler(), list("abcd")), ("c", preprocessing.OneHotEncoder(), ["e"])]
        model = pipeline.make_pipeline(compose.ColumnTransformer(steps, sparse_threshold=0), last).fit(full, labels)
        encoded = model[0].transform(full)
        background = shap.maskers.Independent(encoded, max_samples=len(encoded))
        explainer = shap.LinearExplainer(last, background) if last is linear else shap.TreeExplainer(last)
        values = from_shap(explainer(encoded[:SHOWN]))
        save(f"pipeline {type(last).__name__} {task}", model, full, values, [*"abcd", *"e" * 8])

members = [("l", linear_model.LogisticRegression()), ("t", tree.DecisionTreeClassifier())]
others = [
    svm.SVC(),
    neural_network.MLPClassifier(5, max_iter=5),
    ensemble.VotingClassifier(members, voting="soft"),
    ensemble.StackingClassifier(members),
]
for model in others:
    save(type(model).__name__, model.fit(NUMBERS, LABELS["two"]), NUMBERS)
