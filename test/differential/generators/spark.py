"""Writes cases from the installed Spark, all in one JVM. Those that the folder already holds are kept."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from random import Random

import spark_mllib
import spark_pipelines
import spark_small_cases
import spark_sweeps
from spark_models import MODELS
from spark_patterns import write_patterns
from spark_reference import write_reference_cases
from spark_scoring import start_spark

# By name: what writes a case, and how many cases make a round.
KINDS = {
    "pipeline": (spark_pipelines.pipeline_case, len(MODELS)),
    "formula": (spark_pipelines.formula_case, 2),
    "tuned": (spark_pipelines.tuned_case, 2),
    "bare": (spark_pipelines.bare_case, 2),
    "stacked": (spark_pipelines.stacked_case, 2),
    "sweep": (spark_sweeps.sweep_case, len(spark_sweeps.FAMILIES)),
    "chains": (spark_sweeps.chains_case, spark_sweeps.CHAIN_GROUPS),
    "mllib": (spark_mllib.mllib_case, len(spark_mllib.MODELS)),
    "small": (spark_small_cases.small_case, len(spark_small_cases.PIPELINES)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="*", help="names of cases or kinds of case")
    parser.add_argument("--reference", type=Path, help="the folder of public Spark models")
    args = parser.parse_args()
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    args.out.mkdir(parents=True, exist_ok=True)
    missing = [
        (write, name, args.seed * count + at)  # Each seed carries the numbering on, and so pairs other stages.
        for kind, (write, count) in KINDS.items()
        for at, name in enumerate(f"{kind}-{at:02}" for at in range(count))
        if (not args.only or kind in args.only or name in args.only) and not (args.out / name / "case.json").exists()
    ]
    patterns = (not args.only or "patterns" in args.only) and not (args.out / "patterns.json").exists()
    reference = args.reference and not (args.out / "reference/finished").exists()
    if not (missing or patterns or reference):
        return
    spark = start_spark(args.out)
    if reference:
        shutil.rmtree(args.out / "reference", ignore_errors=True)
        write_reference_cases(spark, args.reference, args.out / "reference", Random(args.seed))
        (args.out / "reference/finished").touch()
    if patterns:
        write_patterns(args.out / "patterns.json", Random(args.seed), 300)
    for write, name, number in missing:
        print(name, flush=True)
        shutil.rmtree(args.out / name, ignore_errors=True)
        write(spark, args.out / name, Random(f"{args.seed} {name}"), number)
    spark.stop()


if __name__ == "__main__":
    main()
