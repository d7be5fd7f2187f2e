import { Unsupported } from '../../problems.ts';
import type { Predictor } from '../plan.ts';
import { severalTargets } from './scores.ts';

const because = (reason: string) => (): Unsupported => new Unsupported(reason);

const REFUSALS: [refusal: () => Unsupported, classes: string[]][] = [
  [
    because('it finds clusters, and only classifiers and regressors can be imported'),
    [
      'AffinityPropagation',
      'AgglomerativeClustering',
      'BayesianGaussianMixture',
      'Birch',
      'BisectingKMeans',
      'DBSCAN',
      'GaussianMixture',
      'HDBSCAN',
      'KMeans',
      'MeanShift',
      'MiniBatchKMeans',
      'OPTICS',
      'SpectralClustering',
    ],
  ],
  [
    because('it finds outliers, and only classifiers and regressors can be imported'),
    ['EllipticEnvelope', 'IsolationForest', 'LocalOutlierFactor', 'OneClassSVM', 'SGDOneClassSVM'],
  ],
  [because('it finds similar rows, and predicts nothing'), ['NearestNeighbors']],
  [severalTargets, ['ClassifierChain', 'MultiOutputClassifier', 'MultiOutputRegressor', 'RegressorChain']],
];

/** Well-known classes that do not give one prediction for a row, each refused with its reason. */
export const REFUSED: [name: string, Predictor][] = REFUSALS.flatMap(([refusal, names]) =>
  names.map((name): [string, Predictor] => [
    `sklearn.${name}`,
    () => {
      throw refusal();
    },
  ]),
);
