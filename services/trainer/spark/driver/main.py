"""Trains one Foresail pipeline on Spark. Its one argument is the URL of a folder that holds job.json."""

from __future__ import annotations

import re
import sys
import traceback

from job import Refusal, Retype
from pyspark.sql import SparkSession
from workspace import Workspace

# The translated SQL relies on these, so they outrank the cluster's own.
SQL_SETTINGS = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.ansi.enabled": "true",
    "spark.sql.caseSensitive": "false",
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.decimalOperations.allowPrecisionLoss": "false",
    "spark.sql.mapKeyDedupPolicy": "LAST_WIN",
    "spark.sql.legacy.timeParserPolicy": "CORRECTED",
    "spark.sql.legacy.javaCharsets": "true",
    "spark.sql.parquet.inferTimestampNTZ.enabled": "false",
    "spark.sql.parquet.outputTimestampType": "INT96",
    "spark.sql.parquet.int96RebaseModeInWrite": "CORRECTED",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "CORRECTED",
}
DEPRECATED_DEFAULTS = {"spark.sql.parser.escapedStringLiterals"}


def explain(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, ModuleNotFoundError):
        advice = f"Install it for {sys.executable}, or name another Python in spark.pyspark.python."
        return Refusal("spark_not_installed", f"Spark's Python lacks the module {error.name}. {advice}")
    traceback.print_exc()
    lines = [line for line in str(error).splitlines() if line.strip()] or [type(error).__name__]
    # Py4J puts its own line above the JVM's exception.
    cause = next((line for line in lines if not line.startswith("An error occurred while calling")), lines[0])
    return Refusal("spark_failed", "Spark failed: " + re.sub(r"^: ", "", cause)[:1000])


def open_spark() -> SparkSession:
    spark = SparkSession.builder.getOrCreate()
    spark.sparkContext.setLogLevel("WARN")
    for name, value in SQL_SETTINGS.items():
        # Spark 4 warns at every later step of a deprecated setting that was set, even to its default.
        if spark.conf.get(name, None) not in (None, value) or name not in DEPRECATED_DEFAULTS:
            spark.conf.set(name, value)
    return spark


def run_job(spark: SparkSession, workspace: Workspace) -> bool:
    """Writes result.json however the job ends, and says whether it ended well."""
    try:
        # Imported here, so that a missing sqlglot or numpy is reported like any other failure.
        from training import train

        train(spark, workspace.read_job(), workspace)
    except Retype as change:
        workspace.result["retype"] = change.types
    except Exception as error:
        refusal = explain(error)
        workspace.result["error"] = {"code": refusal.code, "message": str(refusal)}
    workspace.write_result()
    return "error" not in workspace.result


def main(url: str) -> int:
    spark = open_spark()
    workspace = Workspace(spark, url)
    workspace.stop_when_withdrawn()
    succeeded = run_job(spark, workspace)
    spark.stop()
    return 0 if succeeded else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
