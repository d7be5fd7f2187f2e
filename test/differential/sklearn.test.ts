import { agreesInEveryRelease } from './sklearn-cases.ts';

agreesInEveryRelease('sklearn_features');
