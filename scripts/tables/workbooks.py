"""Writes small Excel workbooks into a folder, with openpyxl, XlsxWriter and pandas."""

from __future__ import annotations

import sys
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import xlsxwriter


def kinds(path: Path, *, date_1904: bool) -> None:
    """A table that starts at B4 under a title, with a cell of every kind, an empty row and a row of totals."""
    book = xlsxwriter.Workbook(path, {"date_1904": date_1904})
    sheet = book.add_worksheet()
    sheet.merge_range("B1:D1", 'Sales\nof 15" screens')
    sheet.write_row("B4", ["shop\nname", "day", "at", "opens", "took", "ok", "share", "zip", "twice"])
    formats = [None, "dd/mm/yy", "m/d/yy h:mm", "h:mm AM/PM", "[h]:mm", None, "0%", "00000"]
    rows = {
        4: ["Köln, Süd", date(2024, 2, 1), datetime(2024, 2, 1, 13, 5, 7), time(9, 30), timedelta(hours=30),
            True, 0.125, 501],
        6: ['a "b"\nc', date(1999, 12, 31), datetime(2024, 2, 2), time(17), timedelta(minutes=5), False, 1.234, 10001],
        7: ["d", None, None, None, None, None, 1e-7, 2],
        8: ["e", None, None, None, None, None, 0, 3],
    }  # fmt: skip
    for (row, values), result in zip(rows.items(), [0.25, 2.468, "#N/A", "#DIV/0!"], strict=True):
        for column, (value, pattern) in enumerate(zip(values, formats, strict=True), 1):
            sheet.write(row, column, value, book.add_format({"num_format": pattern or "General"}))
        sheet.write_formula(row, 9, f"=H{row + 1}*2", None, result)
    sheet.write("B10", "Total")
    sheet.write_formula("H10", "=SUM(H5:H9)", None, 1.359)
    book.close()


def sheets(path: Path) -> None:
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        pd.DataFrame({"lookup": [1]}).to_excel(writer, sheet_name="Hidden", index=False)
        pd.DataFrame().to_excel(writer, sheet_name="Blank")
        pd.DataFrame({"x": [1, 2], "y": [2, 4]}).to_excel(writer, sheet_name="First", index=False)
        pd.DataFrame({"x": [3, 4], "y": [6, 8]}).to_excel(writer, sheet_name="2024", index=False)
        writer.book["Hidden"].sheet_state = "hidden"
        writer.book.active = 2


def uncomputed(folder: Path) -> None:
    """openpyxl stores no result for a formula, and XlsxWriter stores 0."""
    rows = [["x", "y"], [1, "=A2*2"], [2, "=A3*2"]]
    first = openpyxl.Workbook()
    second = xlsxwriter.Workbook(folder / "zeroed.xlsx")
    sheet = second.add_worksheet()
    for at, row in enumerate(rows):
        first.active.append(row)
        sheet.write_row(at, 0, row)
    first.save(folder / "uncomputed.xlsx")
    second.close()


def main(folder: Path) -> None:
    folder.mkdir()
    kinds(folder / "kinds.xlsx", date_1904=False)
    kinds(folder / "kinds-1904.xlsx", date_1904=True)
    sheets(folder / "sheets.xlsx")
    uncomputed(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
