"""Files as rows of unconverted cells, named `c0`, `c1` and so on."""

from __future__ import annotations

import re
import unicodedata
from functools import reduce

from job import Data, FileGroup, Refusal
from pyspark.sql import DataFrame, SparkSession
from sql_terms import identifier, literal, literals

# Beside the cells are `file`, `text`, `fault` (why the row is broken whatever its values) and `header`.
SPACES = literal(" \t\u00a0")
FILE = "_metadata.file_path AS file"


def name_key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split()).lower()


def trimmed(sql: str) -> str:
    return f"btrim({sql}, {SPACES})"


def _decoded(sql: str) -> str:
    return f"reflect('java.net.URLDecoder', 'decode', replace({sql}, '+', '%2B'), 'UTF-8')"


def _cells(data: Data, found: dict[str, str], place: str) -> list[str]:
    """`found` has the SQL for each of the files' own columns."""
    cells = []
    for at, column in enumerate(data["columns"]):
        name = column["name"]
        cell = found.get(name_key(name))
        if cell is None and name_key(name) in map(name_key, data["partitions"]):
            folder = literal(f"(?i).*/\\Q{name}\\E=([^/]*)/")
            value = _decoded(f"regexp_extract({_decoded('file')}, {folder}, 1)")
            cell = f"nullif(nullif({value}, ''), '__HIVE_DEFAULT_PARTITION__')"
        if cell is None and column["used"]:
            raise Refusal("missing_column", f'{place} lacks the column "{name}", which other files have.')
        cells.append(f"{cell or 'CAST(NULL AS STRING)'} AS c{at}")
    return cells


def escape_glob(path: str) -> str:
    """Spark takes every path for a glob."""
    return re.sub(r"([\[\]{}*?\\])", r"\\\1", path)


def _paths(group: FileGroup) -> list[str]:
    return [escape_glob(path) for path in group["paths"]]


def _lines(spark: SparkSession, group: FileGroup, records: str | None) -> DataFrame:
    """`records` splits the `text` of a whole file. Without it each line is a record, and a file can be shared out."""
    encoding = group["encoding"]
    text = "value" if encoding == "utf-8" else f"decode(CAST(value AS BINARY), {literal(encoding)})"
    lines = spark.read.text(_paths(group), wholetext=records is not None).selectExpr(FILE, f"{text} AS text")
    if records is None:
        return lines
    unmarked = lines.selectExpr("file", f"trim(LEADING {literal(chr(0xFEFF))} FROM text) AS text")
    return unmarked.selectExpr("file", f"explode({records}) AS text")


def _csv(spark: SparkSession, data: Data, group: FileGroup) -> DataFrame:
    mark, quote, width = re.escape(group["delimiter"]), group["quote"], len(group["names"])
    edge = re.escape(quote)
    quoted = f"{edge}(?:[^{edge}]++|{edge}{edge})*+{edge}"
    record = literal(f"(?:(?:^|(?<={mark}|[\\r\\n])){quoted}|[^\\r\\n])++")
    lines = _lines(spark, group, f"regexp_extract_all(text, {record}, 0)" if group["multiline"] else None)
    if width > 1:
        lines = lines.where(f"btrim(text, {literal(' ' + chr(9) + chr(0xA0) + quote + group['delimiter'])}) <> ''")
    titles = [line for line in group["preamble"] if line != group["header"]]
    if titles:
        lines = lines.where(f"text NOT IN ({literals(titles)})")

    cells = f"split(text, {literal(mark)}, -1)"
    if quote:
        cell = f"( ?{quoted} *|(?! ?{edge})(?:(?!{mark}).)*+){mark}"
        ended = f"concat(text, {literal(group['delimiter'])})"
        inside = f"regexp_extract(cell, {literal(f'(?s)^ ?{edge}(.*){edge} *$')}, 1)"
        bare = f"IF(cell RLIKE {literal(f'^ ?{edge}')}, replace({inside}, {literals([quote * 2, quote])}), cell)"
        cells = f"""CASE WHEN instr(text, {literal(quote)}) = 0 THEN {cells}
            WHEN {ended} RLIKE {literal(f"(?s)^(?:{cell})++$")}
            THEN transform(regexp_extract_all({ended}, {literal("(?s)" + cell)}, 1), cell -> {bare}) END"""
    faults = [
        "WHEN cells IS NULL THEN 'a quote is not closed where its cell ends'",
        f"WHEN size(cells) < {width} THEN concat('the row has ', size(cells), ' of {width} cells')",
        f"""WHEN size(cells) > {width} AND array_join(slice(cells, {width + 1}, size(cells)), '') <> ''
            THEN concat('the row has ', size(cells), ' cells instead of {width}')""",
    ]
    for content, holds in ((group["totals"], "totals"), (group["units"], "units or a rule")):
        if content:
            same = f"transform(slice(cells, 1, {width}), cell -> {trimmed('cell')}) = array({literals(content)})"
            faults.append(f"WHEN {same} THEN 'the row holds {holds}, not data'")
    found = {name_key(name): f"nullif(try_element_at(cells, {at + 1}), '')" for at, name in enumerate(group["names"])}
    header = "false" if group["header"] is None else f"text = {literal(group['header'])}"
    return lines.selectExpr("*", f"{cells} AS cells").selectExpr(
        "file",
        "text",
        f"CASE {' '.join(faults)} END AS fault",
        f"{header} AS header",
        *_cells(data, found, group["paths"][0]),
    )


def _json(spark: SparkSession, data: Data, group: FileGroup) -> DataFrame:
    array = "coalesce(from_json(text, 'ARRAY<STRING>'), raise_error(concat(file, ' is not an array of JSON records')))"
    lines = _lines(spark, group, array if group["multiline"] else None).where(f"{trimmed('text')} <> ''")
    options = "map('allowSingleQuotes', 'false')"
    record = f"transform_keys(from_json(text, 'MAP<STRING, STRING>', {options}), (key, value) -> lower(trim(key)))"
    keys = {name_key(column["name"]): column for column in data["columns"] if column["name"] not in data["partitions"]}
    faults = ["WHEN record IS NULL THEN 'the line is not a JSON object'"]
    for key, column in keys.items():
        if column["used"] and data["settings"].get("absent") == "reject":
            problem = literal(f'the field "{column["name"]}" is absent; give null for a missing value')
            faults.append(f"WHEN NOT array_contains(map_keys(record), {literal(key)}) THEN {problem}")
    found = {key: f"try_element_at(record, {literal(key)})" for key in keys}
    return lines.selectExpr("*", f"{record} AS record").selectExpr(
        "file", "text", f"CASE {' '.join(faults)} END AS fault", "false AS header", *_cells(data, found, "")
    )


def _parquet(spark: SparkSession, data: Data, group: FileGroup) -> DataFrame:
    if data["writtenByDuckdb"]:
        spark.conf.set("spark.sql.parquet.enableVectorizedReader", "false")
    table = spark.read.option("mergeSchema", True).parquet(*_paths(group))
    found = {name_key(name): f"row.{identifier(name)}" for name in table.columns}
    nothing = "CAST(NULL AS STRING)"
    return table.selectExpr(FILE, "struct(*) AS row").selectExpr(
        "file", f"{nothing} AS text", f"{nothing} AS fault", "false AS header", *_cells(data, found, group["paths"][0])
    )


def open_records(spark: SparkSession, data: Data) -> DataFrame:
    reader = {"csv": _csv, "json": _json, "parquet": _parquet}[data["format"]]
    return reduce(DataFrame.unionByName, (reader(spark, data, group) for group in data["groups"]))
