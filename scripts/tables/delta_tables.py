"""Writes small Delta tables into a folder, and beside each the rows that deltalake reads from it, as NAME.json."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from datetime import date, datetime, timezone
from decimal import Decimal
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable, Field, QueryBuilder, write_deltalake
from deltalake.schema import PrimitiveType


def rows(ids: range, **more: list[Any]) -> pa.Table:
    return pa.table({"id": list(ids), "x": [at / 2 for at in ids], "y": [float(at) for at in ids], **more})


def changed(path: Path) -> None:
    write_deltalake(path, rows(range(100, 104)))
    write_deltalake(path, rows(range(4)), mode="overwrite")
    write_deltalake(path, rows(range(4, 8)), mode="append")
    DeltaTable(path).delete("id = 1")
    DeltaTable(path).update({"y": "50"}, predicate="id = 5")
    DeltaTable(path).optimize.compact()
    write_deltalake(path, rows(range(8, 10)), mode="append")


def restored(path: Path) -> None:
    write_deltalake(path, rows(range(3)), configuration={"delta.enableChangeDataFeed": "true"})
    DeltaTable(path).delete("id = 0")
    DeltaTable(path).restore(0)


def checkpointed(path: Path) -> None:
    """Only the checkpoint knows the first files, and a commit after it removes one of them."""
    write_deltalake(path, rows(range(100, 103), part=["a", "b", None]), partition_by="part")
    write_deltalake(path, rows(range(3), part=["a", "b", None]), mode="overwrite")
    write_deltalake(path, rows(range(3, 6), part=["a", "c", "c"]), mode="append")
    DeltaTable(path).create_checkpoint()
    DeltaTable(path).delete("part = 'b'")
    write_deltalake(path, rows(range(6, 8), part=["a", "d"]), mode="append")
    for version in range(3):
        (path / "_delta_log" / f"{version:020}.json").unlink()


def multipart(path: Path) -> None:
    """deltalake reads checkpoints of several parts, as Spark writes them, but writes none, so one is split here."""
    checkpointed(path)
    log = path / "_delta_log"
    whole = log / f"{2:020}.checkpoint.parquet"
    actions = pq.read_table(whole)
    for part, codec in enumerate(["snappy", "zstd", "gzip"]):
        share = actions.take(list(range(part, len(actions), 3)))
        pq.write_table(share, log / f"{2:020}.checkpoint.{part + 1:010}.{3:010}.parquet", compression=codec)
    # A later checkpoint whose writer stopped after its first part.
    pq.write_table(actions.slice(0, 1), log / f"{4:020}.checkpoint.{1:010}.{2:010}.parquet")
    whole.unlink()
    (log / "_last_checkpoint").write_text(json.dumps({"version": 2, "size": len(actions), "parts": 3}))


def partitioned(path: Path) -> None:
    partitions: dict[str, Any] = {
        "text": ["007", "a b/c=d%20+é:", None, "NA"],
        "whole": pa.array([-1, None, 3, 4], pa.int32()),
        "ratio": [1.0, 2.5, None, -0.125],
        "price": pa.array([Decimal("1.50"), None, Decimal("0.05"), Decimal("20.00")], pa.decimal128(5, 2)),
        "flag": [True, False, None, True],
        "day": [date(2024, 2, 29), None, date(1999, 1, 2), date(2024, 1, 1)],
        "at": [datetime(2024, 1, 2, 3, 4, 5, 678000, timezone.utc), None, None, None],
    }
    data = rows(range(4), **partitions)
    write_deltalake(path, data.select([*partitions, "id", "x", "y"]), partition_by=list(partitions))


def evolved(path: Path) -> None:
    write_deltalake(path, rows(range(2)))
    later = rows(range(2, 4), shop=["a", "b"], seen=[datetime(2024, 1, 2, 3, 4), None])  # noqa: DTZ001
    write_deltalake(path, later, mode="append", schema_mode="merge")
    DeltaTable(path).alter.add_columns([Field("unwritten", PrimitiveType("double"))])


def vectors_allowed(path: Path) -> None:
    """Deletion vectors are switched on, and no file has one."""
    write_deltalake(path, rows(range(3)), configuration={"delta.enableDeletionVectors": "true"})


def mapped(path: Path) -> None:
    write_deltalake(path, rows(range(3)), configuration={"delta.columnMapping.mode": "name"})


def emptied(path: Path) -> None:
    write_deltalake(path, rows(range(3)))
    DeltaTable(path).delete()


def plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None).isoformat(timespec="milliseconds").removesuffix(".000")
    return float(value) if isinstance(value, Decimal) else str(value)


def main(folder: Path) -> None:
    writers: list[Callable[[Path], None]] = [
        changed, restored, checkpointed, multipart, partitioned, evolved, vectors_allowed, mapped, emptied,
    ]  # fmt: skip
    for write in writers:
        path = folder / write.__name__
        write(path)
        read = pa.table(
            QueryBuilder().register("t", DeltaTable(path)).execute("SELECT * FROM t ORDER BY id").read_all()
        )
        names = [field.name for field in DeltaTable(path).schema().fields]
        path.with_suffix(".json").write_text(json.dumps(read.select(names).to_pylist(), default=plain))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
