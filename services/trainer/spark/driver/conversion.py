"""Settles how each column is written from what all its rows show, and gives the SQL that converts it."""

from __future__ import annotations

import re
from typing import NamedTuple

from job import Data, RawColumn, Refusal
from records import trimmed
from spellings import SEPARATORS, date_clues, matches, number_clues, number_from, timestamp_from
from sql_terms import INFINITY, SPARK_TYPES, literal, literals

NUMBER_TYPES = ("integer", "double", "float")
TIME_TYPES = ("date", "timestamp")
MISSING_TEXT = ["N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "NaN", "nan", "\\N"]
# Where dates have a pattern of their own, only these give the usual spellings an order too.
DAY_CLUES = {f"{order} {separator}" for order in ("dmy", "mdy") for separator in SEPARATORS}
COMPLAINTS = {
    "integer": "is not a whole number within ±2^53",
    "double": "is not a finite number",
    "float": "is not a finite number",
    "boolean": "is not true or false",
    "date": "is not a date",
    "timestamp": "is not a date and time",
}


class Cell(NamedTuple):
    column: RawColumn
    sql: str
    # `csv` or `json` where the value has to be parsed, and otherwise Spark's name for the type it has.
    form: str


class Conversion(NamedTuple):
    type: str
    # Never fails, and is null where the row is broken.
    value: str
    # Whether a null value stands for a missing one.
    missing: str


def _is_missing(cell: Cell, data: Data) -> str:
    own = data["settings"].get("missing")
    word = trimmed(cell.sql) if own is not None else f"lower({trimmed(cell.sql)})"
    return f"({cell.sql} IS NULL OR {word} IN ({literals(['', *(data['missingSpellings'] if own is None else own)])}))"


def clues_of(cell: Cell, data: Data) -> dict[str, str]:
    column = cell.column
    if not column["used"] or cell.form not in ("csv", "json"):
        return {}
    if column["type"] in NUMBER_TYPES:
        return number_clues(cell.sql)
    if column["type"] in TIME_TYPES:
        return date_clues(cell.sql)
    words = f"NOT {_is_missing(cell, data)} AND NOT {matches(trimmed(cell.sql), '[A-Z]{2,4}')}"
    return {"words": words} if column["type"] == "string" and not column["declared"] else {}


def _decimal_mark(name: str, seen: set[str], everywhere: list[set[str]], data: Data) -> str:
    either = any(group["delimiter"] == ";" for group in data["groups"])
    own = [mark for mark in ".," if f"only {mark}" in seen]
    stray_comma = own == [","] and not either and "either ." in seen
    if len(own) == 1 and not stray_comma:
        return own[0]
    doubtful = stray_comma or "either ," in seen or (either and "either ." in seen)
    if (own == [".", ","] and not either) or not (own or doubtful):
        return "."
    proven = {mark for other in everywhere for mark in ".," if other & {"only .", "only ,"} == {f"only {mark}"}}
    if not own and len(proven) == 1:
        return proven.pop()
    raise Refusal(
        "ambiguous_number", f'Column "{name}" could have either decimal mark. Set data.decimal to "." or ",".'
    )


def _date_orders(name: str, seen: set[str], everywhere: list[set[str]]) -> dict[str, str]:
    def proven(clues: set[str], separators: str) -> set[str]:
        return {order for order in ("dmy", "mdy") for separator in separators if f"{order} {separator}" in clues}

    orders = {}
    for separator in SEPARATORS:
        found = proven(seen, separator)
        if not found and f"either {separator}" not in seen:
            continue
        # No country writes the month first with points.
        found = found or ({"dmy"} if separator == "." else proven(seen, SEPARATORS))
        found = found or proven(set().union(*everywhere), SEPARATORS)
        if len(found) != 1:
            advice = "Set data.dateOrder to dmy or mdy."
            raise Refusal("ambiguous_date", f'Column "{name}" could have the day or the month first. {advice}')
        orders[separator] = found.pop()
    return orders


def _narrowed(double: str, to: str) -> str:
    if to == "integer":
        return f"CASE WHEN abs({double}) < {2**53}D AND {double} % 1 = 0 THEN CAST({double} AS BIGINT) END"
    return (
        double
        if to == "double"
        else f"CASE WHEN abs(CAST({double} AS FLOAT)) < {INFINITY} THEN CAST({double} AS FLOAT) END"
    )


def _string(cell: Cell, seen: set[str], data: Data) -> Conversion:
    csv, settings = cell.form == "csv", data["settings"]
    # NA is Namibia or North America among other codes.
    usual = [] if cell.column["declared"] or not csv else [*MISSING_TEXT, *(["NA"] if "words" in seen else [])]
    spellings = [*([""] if csv else []), *settings.get("missing", usual)]
    text = trimmed(cell.sql) if settings.get("trim", csv) else cell.sql
    return Conversion("string", f"IF({text} IN ({literals(spellings)}), NULL, {text})" if spellings else text, "true")


def _typed(cell: Cell) -> Conversion:
    to = cell.column["type"]
    if to in NUMBER_TYPES:
        double = f"CAST({cell.sql} AS DOUBLE)"
        finite = f"CASE WHEN abs({double}) < {INFINITY} THEN {double} END"
        return Conversion(to, _narrowed(finite, to), f"({cell.sql} IS NULL OR isnan({double}))")
    value = f"try_cast({cell.sql} AS {SPARK_TYPES[to]})"
    if to == "string" and cell.form in ("double", "float"):
        value = f"regexp_replace(nullif({value}, 'NaN'), {literal('[.]0$')}, '')"
    return Conversion(to, value, "true" if to == "string" else f"{cell.sql} IS NULL")


def conversion_of(cell: Cell, seen: set[str], everywhere: list[set[str]], data: Data) -> Conversion:
    """`seen` are the clues that this column's rows met. Its type may differ from the one the job was planned with."""
    column, settings = cell.column, data["settings"]
    name, to, guessed = column["name"], column["type"], not column["declared"]
    if not column["used"]:
        return Conversion(to, cell.sql, "true")
    if cell.form not in ("csv", "json"):
        return _typed(cell)
    if to == "string":
        return _string(cell, seen, data)
    if to == "boolean":
        word = f"lower({trimmed(cell.sql)})"
        value = f"""CASE WHEN {word} IN ('true', 't', 'yes', 'y', '1', '1.0') THEN true
            WHEN {word} IN ('false', 'f', 'no', 'n', '0', '0.0') THEN false END"""
    elif to in NUMBER_TYPES:
        mark = settings.get("decimal") or _decimal_mark(name, seen, everywhere, data)
        if cell.form == "json" and mark == "," and "either ." in seen and not seen & {"only ,", "either ,"}:
            doubt = "Spark cannot tell the JSON number 1.234 from text that means 1234"
            raise Refusal("ambiguous_number", f'Column "{name}" has points and no commas, and {doubt}. Train locally.')
        if guessed and f"fraction {mark}" in seen:
            to = "double"
        elif guessed and to == "integer" and "leading zero" in seen and not column["numeric"]:
            return _string(cell, seen, data)
        value = _narrowed(number_from(cell.sql, mark), to)
    else:
        order, written = settings.get("dateOrder"), settings.get("dateFormat", [])
        formats = [written] if isinstance(written, str) else written
        orders = dict.fromkeys(SEPARATORS, order) if order else {} if formats and not seen & DAY_CLUES else None
        value = timestamp_from(cell.sql, _date_orders(name, seen, everywhere) if orders is None else orders, formats)
        if cell.form == "json":
            epoch = matches(cell.sql, r"-?[1-9]\d{10,12}")
            value = f"IF({epoch}, timestamp_millis(try_cast({cell.sql} AS BIGINT)), {value})"
        if guessed and "time" in seen:
            to = "timestamp"
        if to == "date":
            timeless = f"CASE WHEN date_trunc('day', {value}) = {value} THEN CAST({value} AS DATE) END"
            value = timeless if "time" in seen or re.search("%[HI]", "".join(formats)) else f"CAST({value} AS DATE)"
    missing = _is_missing(cell, data)
    return Conversion(to, f"IF({missing}, NULL, {value})" if "missing" in settings else value, missing)
