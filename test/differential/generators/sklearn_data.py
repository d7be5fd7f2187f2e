"""Made-up tables and documents for scikit-learn's feature steps, with the awkward values that real ones have."""

from __future__ import annotations

import numpy as np
import pandas as pd
from sklearn_kit import RELEASE

TRAINING_ROWS = 160
NUMBERS = ["age", "income", "visits", "score"]
CITIES = ["Oslo", "Lima", "São Paulo", "東京", " padded ", "1", "Accra", "Pune"]
WORDS = (
    "the a of not very good bad service price don't it's e-mail x 42 3.5 under_score café CAFÉ cafe\u0301 naïve ΟΔΟΣ "
    "İstanbul straße ﬁne ２０ ½ x² 東京 ताज़ा नमस्ते привет 😀 𝒜𝒷 #tag @you, good! (bad) thereby amoungst"
).split()
GAPS = [" ", " ", " ", " ", "  ", "\t", "\n", "\u00a0", "\u2003 ", "\x1f", "\ufeff", "\u200b", ". "]


def documents(rng: np.random.RandomState, count: int) -> list[str]:
    def document() -> str:
        return "".join(WORDS[rng.randint(len(WORDS))] + GAPS[rng.randint(len(GAPS))] for _ in range(rng.randint(14)))

    return [document() for _ in range(count)]


def table(rng: np.random.RandomState, count: int) -> pd.DataFrame:
    def categories(values: list[str]) -> pd.Series:
        weights = 0.6 ** np.arange(len(values))
        return pd.Series([values[at] for at in rng.choice(len(values), count, p=weights / weights.sum())])

    return pd.DataFrame(
        {
            "age": rng.normal(40, 12, count).round(1),
            "city": categories(CITIES),
            "income": rng.lognormal(10, 1, count),
            "grade": rng.choice([1, 2, 3, 10], count),
            "visits": rng.poisson(2, count),
            "member": rng.rand(count) < 0.4,
            "colour": categories(["red", "green", "blue"]),
            "score": rng.normal(0, 2, count),
            "side": categories(["left", "right"]),
            "note": documents(rng, count),
        }
    )


def with_gaps(rng: np.random.RandomState, rows: pd.DataFrame, columns: list[str], share: float) -> pd.DataFrame:
    return rows.assign(**{name: rows[name].mask(rng.rand(len(rows)) < share) for name in columns})


def split(
    rng: np.random.RandomState, columns: list[str], gaps: tuple[str, ...] = ()
) -> tuple[pd.DataFrame, np.ndarray, pd.DataFrame]:
    """Training rows with nulls in `gaps`, a target, and rows to predict: some seen, some new, some hostile."""
    train = table(rng, TRAINING_ROWS)
    target = (
        (train.age - 40) / 12
        + np.log(train.income)
        - 10
        + train.visits / 2
        + (train.city == "Oslo")
        + train.score * (train.colour == "red")
        + train.note.str.count("good")
        + rng.normal(0, 0.5, len(train))
    ).to_numpy(dtype=float)
    train = with_gaps(rng, train, list(gaps), 0.15)
    fresh = table(rng, 30)
    fresh.loc[0, "city"] = "Nowhere"
    fresh.loc[1, "grade"] = 7
    fresh.loc[2, ["age", "income", "visits", "score"]] = [-5.0, 0.0, 0, 0.0]
    fresh.loc[3, ["age", "income", "visits", "score"]] = [200.0, 1e7, 50, -30.0]
    for row, name in enumerate(["age", "city", "score", "colour"], start=4):
        fresh.loc[row, name] = np.nan
    return train[columns], target, pd.concat([fresh, train[:25]], ignore_index=True)[columns]


def labels(rng: np.random.RandomState, target: np.ndarray) -> np.ndarray:
    """Two or three classes, as numbers, text or booleans."""
    names = [[0, 1], ["no", "yes"], [False, True], [3, 1, 2], ["low", "mid", "high"]][rng.randint(5)]
    return np.array(names)[np.argsort(np.argsort(target)) * len(names) // len(target)]


def dense(flag: bool = True) -> dict[str, bool]:
    """OneHotEncoder's argument for dense output, which was renamed."""
    return {"sparse_output" if RELEASE >= (1, 2) else "sparse": not flag}
