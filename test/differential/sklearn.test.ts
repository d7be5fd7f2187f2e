import { agreesIn, agreesInEveryRelease } from './sklearn-cases.ts';

agreesInEveryRelease('sklearn_features');
agreesInEveryRelease('sklearn_pipelines');
agreesInEveryRelease('sklearn_parts');
agreesInEveryRelease('sklearn_habits');
agreesIn('category-encoders', 'sklearn_category_encoders');
agreesInEveryRelease('mlflow_folders', ['1.2', '1.10']);
agreesInEveryRelease('sklearn_predictors');
agreesInEveryRelease('sklearn_predictors_trees');
agreesInEveryRelease('sklearn_predictors_ensembles');
