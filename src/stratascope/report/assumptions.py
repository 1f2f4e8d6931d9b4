"""Where a table was read from, for the terminal."""

from stratascope.study.input_summary import Described


def origin(table: Described) -> str:
    return f"{table.file} (shipped)" if table.shipped else table.file
