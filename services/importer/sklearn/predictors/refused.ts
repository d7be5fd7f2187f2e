import { Unsupported } from '../../problems.ts';
import type { Predictor } from '../plan.ts';
import { severalTargets } from './scores.ts';

const because = (reason: string) => (): Unsupported => new Unsupported(reason);

const REFUSALS: [refusal: () => Unsupported, classes: string[]][] = [
  [
    because('it finds clusters, and of such models only k-means can be imported'),
    [
      'AffinityPropagation',
      'AgglomerativeClustering',
      'BayesianGaussianMixture',
      'Birch',
      'BisectingKMeans',
      'DBSCAN',
      'GaussianMixture',
      'HDBSCAN',
      'MeanShift',
      'OPTICS',
      'SpectralClustering',
    ],
  ],
  [
    because('it finds outliers, and of such models only IsolationForest and OneClassSVM can be imported'),
    ['EllipticEnvelope', 'LocalOutlierFactor', 'SGDOneClassSVM'],
  ],
  [because('it finds similar rows, and predicts nothing'), ['NearestNeighbors']],
  [severalTargets, ['ClassifierChain', 'MultiOutputClassifier', 'MultiOutputRegressor', 'RegressorChain']],
];

/** Well-known classes that cannot be imported, each refused with its reason. */
export const REFUSED: [name: string, Predictor][] = REFUSALS.flatMap(([refusal, names]) =>
  names.map((name): [string, Predictor] => [
    `sklearn.${name}`,
    () => {
      throw refusal();
    },
  ]),
);
