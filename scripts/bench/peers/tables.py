"""Splits a table, and fits CatBoost and LightGBM to it at their defaults, on all cores.

usage: tables.py FILE SETTINGS SEED FOLDER

SETTINGS is an entry of tables.ts as JSON. FOLDER gets train.csv and test.csv, whose lines are the file's own, and
peers.json with each peer's test loss and the seconds of its fit.
"""

import json
import sys
import time
from pathlib import Path

import catboost
import lightgbm
import numpy as np
import pandas as pd
from sklearn.metrics import log_loss, root_mean_squared_error
from sklearn.model_selection import train_test_split

path, settings, seed, folder = Path(sys.argv[1]), json.loads(sys.argv[2]), int(sys.argv[3]), Path(sys.argv[4])
classifies = settings["task"] == "classification"
has_header = settings.get("header", True)


def read_table() -> tuple[pd.DataFrame, np.ndarray]:
    """Prepares the table as a careful user would: no identifiers, blanks as missing, and times in parts."""
    table = pd.read_csv(
        path, sep=settings.get("delimiter", ","), header=0 if has_header else None, skipinitialspace=True
    )
    labels = table.pop(settings["label"] if has_header else table.columns[-1])
    table = table.drop(columns=settings.get("identifiers", []) + settings.get("exclude", []))
    for name in settings.get("times", []):
        times = pd.to_datetime(table[name])
        table[name] = times.astype("int64") / 1e9
        for part in ("year", "month", "day", "dayofweek", "hour"):
            table[f"{name}_{part}"] = getattr(times.dt, part)
    table.columns = [f"f{index}" for index in range(table.shape[1])]
    return table, pd.factorize(labels)[0] if classifies else labels.to_numpy(float)


def write_sides() -> None:
    lines = [line for line in path.read_bytes().splitlines() if line.strip()]
    header = [lines.pop(0)] if has_header else []
    if len(lines) != len(labels):
        raise ValueError(f"{path} has {len(lines)} lines for {len(labels)} rows")
    for name, rows in (("train", train), ("test", test)):
        (folder / f"{name}.csv").write_bytes(b"\n".join([*header, *(lines[row] for row in rows), b""]))


def measure(model: catboost.CatBoost | lightgbm.LGBMModel, features: pd.DataFrame) -> dict[str, float]:
    started = time.perf_counter()
    model.fit(features.iloc[train], labels[train])
    seconds = time.perf_counter() - started
    if classifies:
        return {"seconds": seconds, "loss": log_loss(labels[test], model.predict_proba(features.iloc[test]))}
    return {"seconds": seconds, "loss": root_mean_squared_error(labels[test], model.predict(features.iloc[test]))}


table, labels = read_table()
train, test = map(
    np.sort,
    train_test_split(np.arange(len(labels)), test_size=0.2, random_state=seed, stratify=labels if classifies else None),
)
folder.mkdir()
write_sides()
categories = list(table.select_dtypes(object))
cat_model = (catboost.CatBoostClassifier if classifies else catboost.CatBoostRegressor)(
    cat_features=categories, verbose=False, allow_writing_files=False
)
light_model = (lightgbm.LGBMClassifier if classifies else lightgbm.LGBMRegressor)(verbose=-1)
result = {
    "testRows": len(test),
    "CatBoost": measure(cat_model, table.fillna(dict.fromkeys(categories, "missing"))),
    "LightGBM": measure(light_model, table.astype(dict.fromkeys(categories, "category"))),
}
(folder / "peers.json").write_text(json.dumps(result))
print(json.dumps(result))
