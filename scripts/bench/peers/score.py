"""Times peers on the trees and features in a folder, on one thread.

usage: score.py FOLDER [XGBOOST_MODEL]
Without an XGBoost model the trees are a forest, whose leaves are averaged. With one they are that model's margins.
It prints every peer's answers, and then for each line [PEER, "batch" or "single"] that it reads, one round's
microseconds a call.
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import lightgbm
import numpy as np
import onnxruntime
import xgboost
from onnx import TensorProto, helper

Predict = Callable[[np.ndarray], np.ndarray]

ROUND_SECONDS = 0.1

folder = Path(sys.argv[1])
booster_path = sys.argv[2] if len(sys.argv) > 2 else None
ensemble = json.loads((folder / "ensemble.json").read_text())
features = np.fromfile(folder / "features.f32", dtype=np.float32).reshape(-1, ensemble["features"])


def equality_split(test: list[float], left: int, right: int) -> tuple[str, float, int, int]:
    """The trees here test only one-hot columns for categories, so a set is a test for 0 or for 1."""
    assert test in ([0], [1]), test
    return ("BRANCH_LEQ", 0.5, left, right) if test == [0] else ("BRANCH_LEQ", 0.5, right, left)


def onnx_model() -> bytes:
    nodes, targets, size = [], [], ensemble["leafSize"]
    for tree_id, tree in enumerate(ensemble["trees"]):
        splits = len(tree["feature"])
        for node, test in enumerate(tree["test"]):
            left, right = (
                child if child >= 0 else splits + ~child for child in (tree["left"][node], tree["right"][node])
            )
            split = equality_split(test, left, right) if isinstance(test, list) else ("BRANCH_LEQ", test, left, right)
            nodes.append((tree_id, node, tree["feature"][node], *split))
        for leaf in range(splits + 1):
            nodes.append((tree_id, splits + leaf, 0, "LEAF", 0.0, 0, 0))
            values = tree["leaves"][leaf * size : (leaf + 1) * size]
            targets += [(tree_id, splits + leaf, k, float(v)) for k, v in enumerate(values) if v or size == 1]
    node_names = ("treeids", "nodeids", "featureids", "modes", "values", "truenodeids", "falsenodeids")
    attributes = {
        f"nodes_{name}": list(column) for name, column in zip(node_names, zip(*nodes, strict=True), strict=True)
    }
    attributes["nodes_values"] = [float(value) for value in attributes["nodes_values"]]
    for name, column in zip(("treeids", "nodeids", "ids", "weights"), zip(*targets, strict=True), strict=True):
        attributes[f"target_{name}"] = list(column)
    trees = helper.make_node(
        "TreeEnsembleRegressor",
        ["x"],
        ["margin" if booster_path else "y"],
        domain="ai.onnx.ml",
        n_targets=size,
        base_values=[float(value) for value in ensemble["base"]],
        aggregate_function="SUM" if booster_path else "AVERAGE",
        **attributes,
    )
    graph = helper.make_graph(
        [trees, helper.make_node("Sigmoid", ["margin"], ["y"])] if booster_path else [trees],
        "trees",
        [helper.make_tensor_value_info("x", TensorProto.FLOAT, [None, ensemble["features"]])],
        [helper.make_tensor_value_info("y", TensorProto.FLOAT, [None, size])],
    )
    opsets = [helper.make_opsetid("", 18), helper.make_opsetid("ai.onnx.ml", 3)]
    return helper.make_model(graph, opset_imports=opsets, ir_version=9).SerializeToString()


def onnx_session() -> onnxruntime.InferenceSession:
    (folder / "model.onnx").write_bytes(onnx_model())
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_ENABLE_ALL
    return onnxruntime.InferenceSession(folder / "model.onnx", options, providers=["CPUExecutionProvider"])


def with_onnx(session: onnxruntime.InferenceSession) -> Predict:
    return lambda rows: session.run(["y"], {"x": rows})[0]


def with_bound_onnx(session: onnxruntime.InferenceSession) -> Predict:
    """I/O binding: the input and output are bound once for each size, and the input is refilled."""
    bound = {}
    for count in (1, len(features)):
        x, y = np.empty_like(features[:count]), np.empty((count, ensemble["leafSize"]), dtype=np.float32)
        binding = session.io_binding()
        binding.bind_input("x", "cpu", 0, np.float32, x.shape, x.ctypes.data)
        binding.bind_output("y", "cpu", 0, np.float32, y.shape, y.ctypes.data)
        bound[count] = (binding, x, y)

    def predict(rows: np.ndarray) -> np.ndarray:
        binding, x, y = bound[len(rows)]
        x[:] = rows
        session.run_with_iobinding(binding)
        return y

    return predict


def with_lightgbm() -> Predict:
    """The same trees in LightGBM's text format, whose children are numbered as ours are."""
    count = ensemble["features"]
    lines = ["tree", "version=v4", "num_class=1", "num_tree_per_iteration=1", "label_index=0"]
    lines += [f"max_feature_idx={count - 1}", "objective=binary sigmoid:1"]
    lines += [
        "feature_names=" + " ".join(f"f{at}" for at in range(count)),
        "feature_infos=" + " ".join(["none"] * count),
    ]
    for index, tree in enumerate(ensemble["trees"]):
        base = ensemble["base"][0] if index == 0 else 0
        columns = {
            "split_feature": tree["feature"],
            "threshold": tree["test"],
            "decision_type": [0] * len(tree["feature"]),
            "left_child": tree["left"],
            "right_child": tree["right"],
            "leaf_value": [value + base for value in tree["leaves"]],
        }
        lines += ["", f"Tree={index}", f"num_leaves={len(tree['leaves'])}", "num_cat=0"]
        lines += [f"{name}={' '.join(map(repr, values))}" for name, values in columns.items()]
    booster = lightgbm.Booster(model_str="\n".join([*lines, "", "end of trees", ""]))
    return lambda rows: booster.predict(rows, num_threads=1)


def with_xgboost() -> Predict:
    booster = xgboost.Booster({"nthread": 1}, model_file=booster_path)
    return lambda rows: booster.inplace_predict(rows, validate_features=False)


def microseconds(predict: Predict, inputs: list[np.ndarray]) -> float:
    started, calls = time.perf_counter(), 0
    while time.perf_counter() - started < ROUND_SECONDS:
        for rows in inputs:
            predict(rows)
        calls += len(inputs)
    return (time.perf_counter() - started) * 1e6 / calls


session = onnx_session()
peers = {"ONNX Runtime (Python)": with_onnx(session), "ONNX Runtime (Python, bound)": with_bound_onnx(session)}
if booster_path:
    peers |= {"XGBoost": with_xgboost(), "LightGBM": with_lightgbm()}
inputs = {"batch": [features], "single": [features[row : row + 1] for row in range(len(features))]}

answers = {
    name: {kind: [x for rows in batches for x in predict(rows).ravel().tolist()] for kind, batches in inputs.items()}
    for name, predict in peers.items()
}
print(json.dumps(answers), flush=True)
for line in sys.stdin:
    name, kind = json.loads(line)
    print(microseconds(peers[name], inputs[kind]), flush=True)
