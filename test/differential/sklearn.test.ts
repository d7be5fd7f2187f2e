import { agreesInEveryRelease } from './sklearn-cases.ts';

agreesInEveryRelease('sklearn_features');
agreesInEveryRelease('sklearn_pipelines');
agreesInEveryRelease('sklearn_parts');
agreesInEveryRelease('mlflow_folders', ['1.2', '1.10']);
agreesInEveryRelease('sklearn_predictors');
agreesInEveryRelease('sklearn_predictors_trees');
agreesInEveryRelease('sklearn_predictors_ensembles');
