#!/usr/bin/env bash
# Writes fixtures/sklearn.tar.gz: the few cases that `npm test` replays without Python. They are taken from the cache
# that `npm run test:differential` fills.
set -euo pipefail
fixtures=$(cd "$(dirname "$0")" && pwd)/fixtures
cd "${FORESAIL_DIFFERENTIAL_CASES:-${XDG_CACHE_HOME:-$HOME/.cache}/foresail/cases}"

tar --create --gzip --file "$fixtures/sklearn.tar.gz" --owner 0 --group 0 --numeric-owner --exclude 'source-*' \
  --exclude '*.yaml' --exclude '*.txt' --transform 's#-[a-z_]*-0/#-#' \
  sklearn021-sklearn_features-0/{discretizer,vectorizer,one_hot,yeo_johnson}-0 \
  sklearn021-sklearn_pipelines-0/{array_of_objects,mixed_types}-0 \
  sklearn16-sklearn_features-0/{quantiles,ordinal,target_encoder,projection,selector,number_imputer}-0 \
  sklearn16-sklearn_pipelines-0/{sampler,ways_to_choose_columns}-0 \
  sklearn16-sklearn_parts-0/beside_its_vectorizer-0 \
  sklearn110-sklearn_features-0/neighbor_imputer-0 \
  sklearn110-sklearn_pipelines-0/{pandas_output,union_of_texts,transformed_target}-0 \
  sklearn110-sklearn_parts-0/{notebook,own_code}-0 \
  sklearn110-mlflow_folders-0/{raw_fields,xgboost_without_names}-0
