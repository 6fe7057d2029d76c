"""The rows of a reply as an aligned table."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from instrument.figures import cell_text
from tui.text.safety import printable


def table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> tuple[str, list[str]]:
    """The heading line, which may be blank, and a line for each row. Numbers align to the right."""
    lines = [""] * (len(rows) + 1)
    for key, heading in columns.items():
        cells = [printable(heading).strip(), *(printable(cell_text(key, row)) for row in rows)]
        width = max(map(cell_len, cells))
        numeric = any(isinstance(row.get(key), int | float) for row in rows)
        for index, cell in enumerate(cells):
            pad = " " * (width - cell_len(cell))
            lines[index] += f"{pad}{cell}  " if numeric else f"{cell}{pad}  "
    return lines[0].rstrip(), [line.rstrip() for line in lines[1:]]
