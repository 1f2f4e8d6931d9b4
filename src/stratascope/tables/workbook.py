"""The visible sheets of an .xlsx or .xls workbook, as rows of text."""

import io
import re
import zipfile
from pathlib import Path

from stratascope.errors import InputError
from stratascope.tables.cells import Stored
from stratascope.tables.limits import MAX_CELLS, MAX_UNZIPPED_BYTES
from stratascope.tables.positions import column_number

ZIPPED = b"PK\x03\x04"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?\br=["\']([A-Z]{1,7})(\d{1,10})[^<>]*(?<!/)>')


def read_sheets(path: Path, data: bytes) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(ZIPPED):
            _check_size(path, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: [
                list(map(_text, row))
                for row in book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            ]
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # calamine's panic over a damaged file is no Exception
        raise InputError(
            f"{path}: this is not a readable workbook, or has a password. Save it as .xlsx or CSV."
        ) from None


def _check_size(path: Path, data: bytes) -> None:
    """Sheets are loaded as full rectangles, so one far-off cell would fill the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNZIPPED_BYTES:
            raise InputError(
                f"{path}: unzips to more than {MAX_UNZIPPED_BYTES // 10**6} MB. "
                "Save the table alone, as CSV."
            )
        archive.getinfo("xl/workbook.xml")  # other zipped formats escape the check below
        cells = sum(_area(archive.read(name)) for name in archive.namelist())
    if cells > MAX_CELLS:
        raise InputError(
            f"{path}: its sheets span more than {MAX_CELLS:,} cells. "
            "Delete the cells far from the table, or save the table alone."
        )


def _area(xml: bytes) -> int:
    columns, height = set(), 0
    for found in _FILLED_CELL.finditer(xml):
        columns.add(found[1].decode())
        height = max(height, int(found[2]))
    return height * max(map(column_number, columns), default=0)


def _text(value: object) -> str:
    if isinstance(value, float):
        return Stored(repr(value).removesuffix(".0"))
    return str(value)
