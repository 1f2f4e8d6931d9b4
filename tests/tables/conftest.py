import openpyxl
import pytest

from stratascope.tables.source import Source


@pytest.fixture
def saved(tmp_path):
    """Saves text, and gives its path."""

    def save(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Saves a workbook with a sheet for each list of rows, and gives its path."""

    def save(*sheets, names=()):
        book = openpyxl.Workbook()
        for index, rows in enumerate(sheets):
            sheet = book.create_sheet() if index else book.active
            sheet.title = names[index] if names else sheet.title
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "table.xlsx")
        return tmp_path / "table.xlsx"

    return save


@pytest.fixture
def read(saved):
    """What a reader makes of a text, and what it left out."""

    def run(reader, text, **settings):
        source = Source(file=saved(text), **settings)
        return reader(source), "; ".join(source.left_out)

    return run
