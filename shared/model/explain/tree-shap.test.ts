import { expect, it } from 'vitest';
import { seededRandom } from '../../base/random.ts';
import { buildTree } from '../trees/build.ts';
import { goesLeft, walkEnsemble } from '../trees/reference.ts';
import { expectedValue, treeShap, weighTree } from './tree-shap.ts';

const random = seededRandom(7);
const pick = (count: number) => Math.floor(random() * count);

/** With `chain`, each split has a leaf on one side, so that depth costs few nodes. */
function randomTree(features: number, depth: number, chain = false) {
  const nodes = [];
  function grow(left: number): number {
    const at = nodes.push(undefined) - 1;
    const test = random() < 0.3 ? { categories: [pick(4), pick(4)] } : { threshold: chain ? -1 : pick(4) };
    nodes[at] =
      left === 0 || (!chain && random() < 0.15)
        ? { value: [random() * 10 - 5], cover: random() < 0.1 && !chain ? 0 : 1 + pick(50) }
        : {
            feature: pick(features),
            ...(chain ? { threshold: -1 } : test),
            missingLeft: random() < 0.5,
            left: grow(chain ? 0 : left - 1),
            right: grow(left - 1),
          };
    return at;
  }
  grow(depth);
  return buildTree(nodes);
}

function explain(tree, features: number, row: number[]) {
  const weighted = weighTree(tree, tree.cover, (feature) => feature);
  const [values, into] = [Float64Array.from(tree.leaves), new Float64Array(features)];
  treeShap(features, weighted.depth)(weighted, values, Float64Array.from(row), into);
  return { weighted, base: expectedValue(weighted, values), values: [...into] };
}

/** Shapley's own definition, over every subset of the features. */
function byDefinition({ tree, leftShare }, features: number, row: number[]) {
  function worth(known: number, node = tree.feature.length > 0 ? 0 : -1): number {
    if (node < 0) return tree.leaves[~node];
    const share =
      (known >> tree.feature[node]) & 1 ? Number(goesLeft(tree, node, row[tree.feature[node]])) : leftShare[node];
    return share * worth(known, tree.left[node]) + (1 - share) * worth(known, tree.right[node]);
  }
  const factorial = (n: number) => (n < 2 ? 1 : n * factorial(n - 1));
  return Array.from({ length: features }, (_, feature) => {
    let value = 0;
    for (let known = 0; known < 2 ** features; known++) {
      if ((known >> feature) & 1) continue;
      const size = known.toString(2).replaceAll('0', '').length;
      value +=
        ((factorial(size) * factorial(features - size - 1)) / factorial(features)) *
        (worth(known | (1 << feature)) - worth(known));
    }
    return value;
  });
}

it('gives the Shapley values, with repeated features, categories, missing values and empty leaves', () => {
  for (let trial = 0; trial < 100; trial++) {
    const row = Array.from({ length: 5 }, () => (random() < 0.2 ? Number.NaN : pick(4)));
    const { weighted, values } = explain(randomTree(5, pick(7)), 5, row);
    expect(values).toEqual(byDefinition(weighted, 5, row).map((value) => expect.closeTo(value, 11)));
  }
});

it('adds up to the prediction on a tree 500 levels deep', () => {
  const tree = randomTree(200, 500, true);
  const row = new Array(200).fill(0);
  const { base, values } = explain(tree, 200, row);
  const [prediction] = walkEnsemble({ features: 200, base: [0], leafSize: 1, trees: [tree] }, row);
  expect(values.reduce((sum, value) => sum + value, base)).toBeCloseTo(prediction, 9);
});
