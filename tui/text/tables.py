"""The rows of a reply as an aligned table."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.cells import cell_len

from instrument.figures import with_sd
from tui.text.safety import printable


def _sd_key(key: str, row: Mapping[str, Any]) -> str:
    """A row's `area_sd` goes with its `area`, and a bare `sd` with its one result."""
    return "sd" if key in ("y", "value", "concentration") and "sd" in row else f"{key}_sd"


def _cell(key: str, row: Mapping[str, Any]) -> str:
    value = row.get(key)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) or value is None:
        if key.endswith("percent") and value is not None:
            return f"{value:.2f}"
        return with_sd(value, row.get(_sd_key(key, row)))
    return printable(" ".join(map(str, value)) if isinstance(value, list) else value)


def table(rows: Sequence[Mapping[str, Any]], columns: Mapping[str, str]) -> tuple[str, list[str]]:
    """The heading line, which may be blank, and a line for each row. Numbers align to the right."""
    lines = [""] * (len(rows) + 1)
    for key, heading in columns.items():
        cells = [printable(heading).strip(), *(_cell(key, row) for row in rows)]
        width = max(map(cell_len, cells))
        numeric = any(isinstance(row.get(key), int | float) for row in rows)
        for index, cell in enumerate(cells):
            pad = " " * (width - cell_len(cell))
            lines[index] += f"{pad}{cell}  " if numeric else f"{cell}{pad}  "
    return lines[0].rstrip(), [line.rstrip() for line in lines[1:]]
