"""All of a job's SQL in Spark's dialect. It is translated first, so that a refusal costs no pass over the data."""

from __future__ import annotations

from dataclasses import dataclass

from job import Feature, Refusal, SparkJob, Value
from sql_queries import columns_read, translate_expression, translate_query
from sql_terms import NUMBERS, SPARK_TYPES, Term, identifier, stored


@dataclass
class Statements:
    where: str | None
    prepare: str | None
    # The SELECT lists that lead from the prepared rows to those that are trained on, in order. The last has `input0`…,
    # the features by their aliases, `label`, `weight`, `time`, `group` and `baseline0`….
    steps: list[list[str]]
    label_kind: str
    time_kind: str | None


def _needed(job: SparkJob, values: list[Value]) -> list[int]:
    """The derived columns that something reads. The rest need not be translatable."""
    wanted = {feature["column"].lower() for feature in job["features"]}
    wanted = wanted.union(*(columns_read(value["setting"], value["sql"]) for value in values))
    needed = []
    for at, derived in reversed(list(enumerate(job["derive"]))):
        if derived["name"].lower() in wanted:
            wanted = wanted - {derived["name"].lower()} | columns_read(f"derive.{derived['name']}", derived["sql"])
            needed.append(at)
    return needed[::-1]


def _feature(feature: Feature, kinds: dict[str, str]) -> str:
    column = identifier(feature["column"].lower())
    if kinds[feature["column"].lower()] in ("double", "float"):
        # Adding zero makes one category of 0 and -0.
        column = f"(nanvl(CAST({column} AS DOUBLE), NULL) + 0D)"
    return f"CAST({column} AS {'DOUBLE' if feature['kind'] == 'numeric' else 'STRING'}) AS {feature['alias']}"


def _require(term: Term, kinds: tuple[str, ...], code: str, value: Value, need: str) -> str:
    if term.kind not in kinds:
        raise Refusal(code, f"{value['setting']} must be {need}, and {value['text']} is of type {term.kind}.")
    return stored(term)


def translate_job(job: SparkJob) -> Statements:
    raw = {column["name"].lower(): column["type"] for column in job["data"]["columns"]}
    kinds = {field["name"].lower(): field["type"] for field in job["prepared"]}
    split, weight, time = job["split"], job["weight"], job["split"]["time"]
    values = [job["label"], *job["baselines"], *split["by"], *filter(None, [weight, time])]

    # The inputs are set aside first, since a derived column may take the name of one.
    inputs = [f"`#input{at}`" for at in range(len(job["inputs"]))]
    copies = [
        f"CAST({identifier(field['name'].lower())} AS {SPARK_TYPES[field['type']]}) AS {inputs[at]}"
        for at, field in enumerate(job["inputs"])
    ]
    steps = [["*", *copies]]
    for derived in (job["derive"][at] for at in _needed(job, values)):
        name, term = derived["name"].lower(), translate_expression(f"derive.{derived['name']}", derived["sql"], kinds)
        if derived["type"]:
            term = Term(f"CAST({term.sql} AS {SPARK_TYPES[derived['type']]})", derived["type"])
        others = [identifier(other) for other in kinds if other != name]
        steps.append([*others, *inputs, f"{term.sql} AS {identifier(name)}"])
        kinds[name] = term.kind

    def term_of(value: Value) -> Term:
        return translate_expression(value["setting"], value["sql"], kinds)

    amounts, times = (*NUMBERS, "boolean"), ("date", "timestamp")
    label = term_of(job["label"])
    labels, need = ((*amounts, *times, "string"), "a class") if job["classifies"] else (amounts, "a number")
    last = [f"{name} AS input{at}" for at, name in enumerate(inputs)]
    last += [_feature(feature, kinds) for feature in job["features"]]
    last.append(f"{_require(label, labels, 'invalid_label', job['label'], need)} AS label")
    last.append(
        f"{_require(term_of(weight), amounts, 'invalid_weight', weight, 'a number') if weight else '1D'} AS weight"
    )
    if time:
        last.append(
            f"{_require(term_of(time), (*NUMBERS, *times), 'invalid_split', time, 'a time or a number')} AS time"
        )
    if split["by"]:
        keys = ", ".join(f"CAST({term_of(key).sql} AS STRING)" for key in split["by"])
        last.append(f"xxhash64(to_json(array({keys}))) AS `group`")
    for at, baseline in enumerate(job["baselines"]):
        alike = ("string",) if label.kind == "string" else (*amounts, *times)
        last.append(
            f"{_require(term_of(baseline), alike, 'invalid_baseline', baseline, 'like the label')} AS baseline{at}"
        )
    return Statements(
        where=translate_query("where", f"SELECT * FROM data WHERE ({job['where']}\n)", raw) if job["where"] else None,
        prepare=translate_query("prepare", job["prepare"], raw) if job["prepare"] else None,
        steps=[*steps, last],
        label_kind=label.kind,
        time_kind=term_of(time).kind if time else None,
    )
