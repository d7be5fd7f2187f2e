"""Writes models that cannot be imported exactly into the folder given, each as NAME.pkl."""

import pickle
import sys
from pathlib import Path

import numpy as np
from sklearn import dummy, ensemble, linear_model, multiclass, neighbors, neural_network, svm, tree
from sklearn.metrics.pairwise import laplacian_kernel

X = np.random.RandomState(0).normal(size=(8, 2))
y = np.arange(8) % 2
TWO_TARGETS = np.column_stack([y, np.arange(8) // 4])

patched = linear_model.Ridge().fit(X, y)
patched.predict = np.exp

MODELS = {
    "unfitted": ensemble.RandomForestClassifier(),
    "patched": patched,
    "linear-targets": linear_model.LinearRegression().fit(X, TWO_TARGETS),
    "tree-targets": tree.DecisionTreeClassifier().fit(X, TWO_TARGETS),
    "neighbor-targets": neighbors.KNeighborsRegressor(2).fit(X, TWO_TARGETS),
    "network-targets": neural_network.MLPClassifier((2,), max_iter=1).fit(X, TWO_TARGETS),
    "rest-targets": multiclass.OneVsRestClassifier(svm.LinearSVC()).fit(X, TWO_TARGETS),
    "kernel": svm.SVC(kernel=laplacian_kernel).fit(X, y),
    "precomputed": svm.SVC(kernel="precomputed").fit(X @ X.T, y),
    "metric": neighbors.KNeighborsClassifier(2, metric="canberra").fit(X, y),
    "weights": neighbors.KNeighborsClassifier(2, weights=np.exp).fit(X, y),
    "random": dummy.DummyClassifier(strategy="uniform").fit(X, y),
    "member": ensemble.VotingClassifier([("odd", svm.SVC(kernel=laplacian_kernel))]).fit(X, y),
}

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for name, model in MODELS.items():
        (folder / f"{name}.pkl").write_bytes(pickle.dumps(model))
