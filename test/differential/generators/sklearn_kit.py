"""Records what fitted estimators answer, in any scikit-learn release from 0.21 on (so in Python 3.7 too).

A case is a function from a random state to a `Trial`, or to None in a release that lacks what it needs.
"""

from __future__ import annotations

import argparse
import hashlib
import inspect
import pickle
import shutil
import traceback
import warnings
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import joblib
import numpy as np
import pandas as pd
import sklearn
from case_files import ERROR, answer, write_case

RELEASE = tuple(int(part) for part in sklearn.__version__.split(".")[:2])


class Trial(NamedTuple):
    model: Any
    # The rows to predict: a data frame, an array, or a list of texts or of dicts.
    rows: Any
    tolerance: float = 1e-9
    # Whether the model takes a frame's columns by name. By default, in the releases that always record them.
    named: bool = RELEASE >= (1, 0)
    # Writes the model into a folder and gives the path to import. By default it is pickled.
    save: Callable[[Path], str] | None = None


if TYPE_CHECKING:
    Case = Callable[[np.random.RandomState], Trial | None]


def plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    return None if pd.isna(value) else value


def records(rows: Any, named: bool) -> list[dict[str, Any]]:
    """The rows as a caller of the imported model sends them."""
    if isinstance(rows, pd.DataFrame) and named:
        return [{name: plain(value) for name, value in row.items()} for row in rows.astype(object).to_dict("records")]
    if isinstance(rows, (list, pd.Series)):
        return [row if isinstance(row, dict) else {"text": plain(row)} for row in rows]
    cells = [
        [plain(value) for value in row] for row in np.asarray(rows.toarray() if hasattr(rows, "toarray") else rows)
    ]
    if any(isinstance(value, str) for row in cells for value in row):
        return [{f"x{at}": value for at, value in enumerate(row)} for row in cells]
    return [{"features": row} for row in cells]


def outcomes(model: Any, rows: Any, start: int, end: int) -> list[dict[str, Any]]:
    """Predicts in one call, and halves the rows to find those that the library refuses."""
    part = getattr(rows, "iloc", rows)[start:end]
    try:
        predictions = np.asarray(model.predict(part.copy())).reshape(end - start).tolist()
        probabilities = model.predict_proba(part.copy()) if hasattr(model, "predict_proba") else [None] * (end - start)
    except (ValueError, TypeError, KeyError, IndexError):
        if end - start == 1:
            return [ERROR]
        middle = (start + end) // 2
        return outcomes(model, rows, start, middle) + outcomes(model, rows, middle, end)
    return [answer(prediction, probabilities[at]) for at, prediction in enumerate(predictions)]


def save_somehow(model: Any, folder: Path, rng: np.random.RandomState) -> str:
    if rng.rand() < 0.5:
        joblib.dump(model, folder / "model.joblib", compress=int(rng.choice([0, 3])))
        return "model.joblib"
    (folder / "model.pkl").write_bytes(pickle.dumps(model, protocol=rng.randint(2, pickle.HIGHEST_PROTOCOL + 1)))
    return "model.pkl"


def record(case: Case, folder: Path, rng: np.random.RandomState) -> None:
    trial = case(rng)
    if trial is None:
        return
    path = trial.save(folder) if trial.save else save_somehow(trial.model, folder, rng)
    rows = records(trial.rows, trial.named)
    about = f"scikit-learn {sklearn.__version__}: {' '.join(repr(trial.model).split())[:600]}"
    write_case(
        folder, about, rows, outcomes(trial.model, trial.rows, 0, len(rows)), model=path, tolerance=trial.tolerance
    )


def main(cases: Sequence[Case], draws: int = 1) -> None:
    """Writes `draws` folders for each case. One is kept if the case's own source has not changed."""
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="*", help="names of cases")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    names = {f"{case.__name__}-{draw}": case for case in cases for draw in range(getattr(case, "draws", draws))}
    for stale in arguments.folder.glob("*-*"):
        if stale.name not in names:
            shutil.rmtree(stale)
    failed = []
    for name, case in names.items():
        folder = arguments.folder / name
        stamp = folder / f"source-{hashlib.sha256(inspect.getsource(case).encode()).hexdigest()[:12]}"
        if stamp.exists() or (arguments.only and case.__name__ not in arguments.only):
            continue
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        seed = zlib.crc32(f"{name} {arguments.seed} {sklearn.__version__}".encode())
        np.random.seed(seed)
        try:
            record(case, folder, np.random.RandomState(seed))
            stamp.touch()
        except Exception:
            failed.append(f"{name}: {traceback.format_exc(limit=-3)}")
    if failed:
        raise SystemExit("\n".join(failed))


def drawn(times: int) -> Callable[[Any], Any]:
    """Marks a case to be drawn this many times."""

    def mark(case: Any) -> Any:
        case.draws = times
        return case

    return mark


def one_of(rng: np.random.RandomState, *choices: Any) -> Any:
    return choices[rng.randint(len(choices))]
