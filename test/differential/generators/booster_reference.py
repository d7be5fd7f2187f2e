"""Writes cases for public XGBoost and CatBoost files, from a release of each that can still load them."""

import argparse
from pathlib import Path

import catboost
import numpy as np
import xgboost as xgb
from case_files import answer, write_case


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--reference", type=Path, required=True, help="the folder of public models")
    args = parser.parse_args()
    random = np.random.RandomState(args.seed)

    def write(name: str, rows: np.ndarray, probabilities: np.ndarray, tolerance: float) -> None:
        expected = [answer(int(row.argmax()), row) for row in probabilities]
        records = [{"features": row} for row in rows]
        write_case(args.out / name, name, records, expected, model=str(args.reference / name), tolerance=tolerance)

    for name, rows in [
        ("xgboost-binary.bst", random.rand(200, 4) * 7),
        ("xgboost-1.1.json", random.choice([np.nan, 0, 1], (200, 126))),
    ]:
        booster = xgb.Booster(model_file=str(args.reference / name))
        margins = booster.predict(xgb.DMatrix(rows), output_margin=True).astype(float)
        odds = np.exp(margins if margins.ndim == 2 else np.column_stack([0 * margins, margins]))
        write(name, rows, odds / odds.sum(axis=1, keepdims=True), 1e-5)

    model = catboost.CatBoostClassifier().load_model(str(args.reference / "catboost.cbm"))
    rows = random.rand(200, len(model.feature_names_)) * 100
    write("catboost.cbm", rows, model.predict_proba(rows), 1e-9)


if __name__ == "__main__":
    main()
