"""Tables of no particular make, understood by their headings."""

from instrument.data import Dataset
from instrument.errors import LabError
from instrument.formats.contract import Loaded, ReadOptions
from instrument.formats.curves import read_curves
from instrument.formats.matrix import read_matrix
from instrument.formats.phrases import counted, described
from instrument.formats.sheet import Sheet, arrange
from instrument.formats.table import Table, read_table
from instrument.formats.text import decode, is_text


def recognises(data: bytes) -> bool:
    return is_text(data)


def read(data: bytes, options: ReadOptions) -> Loaded:
    text = decode(data, options.encoding)
    table = read_table(text, options)
    sheet = arrange(table)
    if len(sheet.headings) < 2:
        raise LabError(f"the table at line {table.lines[0]} needs two columns of numbers")
    datasets = read_matrix(sheet, options) or read_curves(sheet, options)
    warnings = list(dict.fromkeys(text.warnings + table.warnings + sheet.warnings))
    return Loaded(datasets, _understood([dataset for _, dataset in datasets], text.encoding, table, sheet), warnings)


def _understood(datasets: list[Dataset], encoding: str, table: Table, sheet: Sheet) -> str:
    signal = ", ".join(dict.fromkeys(dataset.y_unit or "no unit" for dataset in datasets))
    units = f"{signal} against {datasets[0].x_unit or 'no unit'}"
    passed = [
        f"{counted(len(lines), 'line')} {side} it"
        for lines, side in ((sheet.titles, "above"), (table.below, "below"))
        if lines
    ]
    return (
        f"A {table.delimiter}-separated table ({encoding}, decimal {table.decimal}) with {described(datasets)}"
        f"{' in rows' if sheet.place_name == 'column' else ''}, {units}"
        f"{'; passed over ' + ' and '.join(passed) if passed else ''}."
    )
