#!/usr/bin/env bash
# Writes fixtures/boosters.tar.gz: the pickled, early and CatBoost cases and Spark's boosters that `npm test` replays.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export PYTHONDONTWRITEBYTECODE=1 PYTHONUTF8=1 OMP_NUM_THREADS=1

generate() {
  "$("$here/../../scripts/python-env.sh" "$1")/bin/python" "$here/generators/$2" "$work/$3" "${@:4}"
}

generate sklearn110 catboost_cases.py catboost
generate sklearn110 booster_pickles.py current
generate sklearn021 booster_pickles.py early
generate spark35 spark.py spark --only small
generate spark35 spark_boosters.py spark --xgboost 2

cd "$work"
tar --create --gzip --file "$here/fixtures/boosters.tar.gz" --owner 0 --group 0 --numeric-owner \
  catboost/{classifier-0,not_symmetric-0,not_symmetric-1,statistics-1,array-1} \
  current/{after_dictionaries-0,after_encoders-0,xgboost_stopped_early-0,lightgbm_categories-0} \
  early/{xgboost_classifier-0,xgboost_early_format-0,lightgbm_classifier-0} \
  spark/{small-00,small-02,small-03,xgboost-sparse-2,lightgbm-regressor-2}
