import type { Translator } from './column-steps.ts';
import { interaction, vectorAssembler, vectorSizeHint } from './features/assembler.ts';
import { oneHotEncoderModel, statelessOneHotEncoder } from './features/encoder.ts';
import { indexToString, stringIndexer } from './features/indexer.ts';
import { binarizer, bucketizer, imputer } from './features/numbers.ts';
import * as scalers from './features/scalers.ts';
import { featureSelector, vectorIndexer, vectorSlicer } from './features/selectors.ts';
import { sqlTransformer } from './features/sql.ts';
import * as text from './features/text.ts';
import { BOOSTER_TRANSLATORS } from './models/boosters.ts';
import { generalizedLinearRegression } from './models/generalized-linear.ts';
import { isotonicRegression } from './models/isotonic.ts';
import { linearRegression, linearSVC, logisticRegression } from './models/linear.ts';
import { mllibLogistic, mllibRegression, mllibSVM } from './models/mllib-linear.ts';
import { mllibBoostedTrees, mllibForest, mllibTree } from './models/mllib-trees.ts';
import { naiveBayes } from './models/naive-bayes.ts';
import { multilayerPerceptron } from './models/perceptron.ts';
import * as trees from './models/trees.ts';

/** These only drop columns or rename their metadata. */
const changesNoValue: Translator = () => [];

const BY_PACKAGE: Record<string, Record<string, Translator>> = {
  'ml.feature': {
    Binarizer: binarizer,
    Bucketizer: bucketizer,
    ChiSqSelectorModel: featureSelector,
    ColumnPruner: changesNoValue,
    CountVectorizerModel: text.countVectorizer,
    ElementwiseProduct: scalers.elementwiseProduct,
    HashingTF: text.hashingTF,
    IDFModel: scalers.idf,
    ImputerModel: imputer,
    IndexToString: indexToString,
    Interaction: interaction,
    MaxAbsScalerModel: scalers.maxAbsScaler,
    MinMaxScalerModel: scalers.minMaxScaler,
    NGram: text.nGram,
    Normalizer: scalers.normalizer,
    OneHotEncoder: statelessOneHotEncoder,
    OneHotEncoderModel: oneHotEncoderModel,
    PCAModel: scalers.pca,
    RegexTokenizer: text.regexTokenizer,
    RobustScalerModel: scalers.robustScaler,
    SQLTransformer: sqlTransformer,
    StandardScalerModel: scalers.standardScaler,
    StopWordsRemover: text.stopWordsRemover,
    StringIndexerModel: stringIndexer,
    Tokenizer: text.tokenizer,
    UnivariateFeatureSelectorModel: featureSelector,
    VarianceThresholdSelectorModel: featureSelector,
    VectorAssembler: vectorAssembler,
    VectorAttributeRewriter: changesNoValue,
    VectorIndexerModel: vectorIndexer,
    VectorSizeHint: vectorSizeHint,
    VectorSlicer: vectorSlicer,
  },
  'ml.classification': {
    DecisionTreeClassificationModel: trees.decisionTreeClassifier,
    GBTClassificationModel: trees.gbtClassifier,
    LinearSVCModel: linearSVC,
    LogisticRegressionModel: logisticRegression,
    MultilayerPerceptronClassificationModel: multilayerPerceptron,
    NaiveBayesModel: naiveBayes,
    RandomForestClassificationModel: trees.randomForestClassifier,
  },
  'ml.regression': {
    DecisionTreeRegressionModel: trees.decisionTreeRegressor,
    GBTRegressionModel: trees.gbtRegressor,
    GeneralizedLinearRegressionModel: generalizedLinearRegression,
    IsotonicRegressionModel: isotonicRegression,
    LinearRegressionModel: linearRegression,
    RandomForestRegressionModel: trees.randomForestRegressor,
  },
  'mllib.classification': { LogisticRegressionModel: mllibLogistic, SVMModel: mllibSVM },
  'mllib.regression': {
    LassoModel: mllibRegression,
    LinearRegressionModel: mllibRegression,
    RidgeRegressionModel: mllibRegression,
  },
  'mllib.tree': { DecisionTreeModel: mllibTree },
  'mllib.tree.model': { GradientBoostedTreesModel: mllibBoostedTrees, RandomForestModel: mllibForest },
};

/** By full class name. */
export const TRANSLATORS: ReadonlyMap<string, Translator> = new Map([
  ...Object.entries(BY_PACKAGE).flatMap(([path, classes]) =>
    Object.entries(classes).map(([name, translator]) => [`org.apache.spark.${path}.${name}`, translator] as const),
  ),
  ...BOOSTER_TRANSLATORS,
]);
