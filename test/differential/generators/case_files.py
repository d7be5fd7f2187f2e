"""Writes a case: a folder holding `model`, as its library saved it, and `case.json`, with rows and their answers."""

import json
import math
from pathlib import Path

ERROR = {"outcome": "error"}
SKIPPED = {"outcome": "skipped"}


def answer(prediction, probability=None):
    """A prediction that is not finite is one that Foresail must refuse to give."""
    numbers = [float(value) for value in ([] if probability is None else probability)]
    if not all(math.isfinite(value) for value in [prediction, *numbers] if isinstance(value, float)):
        return ERROR
    result = {"outcome": "predicted", "prediction": prediction}
    return result if probability is None else {**result, "probability": numbers}


def plain(value):
    """JSON has no NaN: in a field it is the text "NaN", and in a vector null. Infinity is text in both."""
    if hasattr(value, "toArray"):
        value = value.toArray()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list):
        return [None if item != item else plain(item) for item in value]
    if value in (math.inf, -math.inf):
        return str(value)
    return "NaN" if value != value else value


def write_case(folder: Path, about: str, rows, expected, **settings):
    """`settings` may hold `model` (a path), `tolerance`, and the import options `inputs`, `columns` and `base`."""
    rows = [{name: plain(value) for name, value in row.items()} for row in rows]
    case = {"about": about, "model": "model", "tolerance": 1e-9, **settings, "rows": rows, "expected": expected}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.json").write_text(json.dumps(case, allow_nan=False), encoding="utf-8")
