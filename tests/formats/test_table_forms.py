"""A spectrum, a trace and a run, saved in each of the ways that people save them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instrument.errors import LabError

TIMES = [0.25 * step for step in range(12)]
TABLES = {
    "spectrum": (["wavelength (nm)", "absorbance (AU)"], [[250 + 2.5 * i, 0.125 * i - 0.25] for i in range(12)]),
    "trace": (["time (min)", "signal (mAU)"], [[t, 100.5 * t * t - 7] for t in TIMES]),
    "run": (["time (min)", "210", "212", "214", "216"], [[t, t + 1, -t, 30.5 * t, 2.0] for t in TIMES]),
}
UNITS = {"spectrum": ("nm", "AU"), "trace": ("min", "mAU"), "run": ("min", "")}


def text(rows, delimiter=",", end="\n", cell=str):
    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


def comma(value):
    return str(value).replace(".", ",")


def wide(value):
    return "".join(char if char == " " else chr(ord(char) + 0xFEE0) for char in str(value))


FORMS = {
    "clean": text,
    "utf-8 with a mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-be"),
    "western code page": lambda rows: ("Lösung bei 25 °C\n" + text(rows)).encode("cp1252"),
    "japanese code page": lambda rows: ("試料の測定結果\n" + text(rows)).encode("cp932"),
    "semicolons": lambda rows: "sep=;\n" + text(rows, ";"),
    "spaces": lambda rows: text(rows, " "),
    "aligned": lambda rows: text(rows, "", cell=lambda value: f"{value:>18}"),
    "space after comma": lambda rows: text(rows, ", "),
    "decimal comma": lambda rows: text(rows, ";", cell=comma),
    "decimal comma and tabs": lambda rows: text(rows, "\t", cell=comma),
    "decimal comma and spaces": lambda rows: text(rows, " ", cell=comma),
    "decimal comma in quotes": lambda rows: text(rows, cell=lambda value: f'"{comma(value)}"'),
    "carriage returns": lambda rows: text(rows, end="\r"),
    "doubled carriage returns": lambda rows: text(rows, end="\r\r\n"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "trailing delimiter": lambda rows: text(rows, end=",\n"),
    "empty first column": lambda rows: text([["", *row] for row in rows]),
    "titles": lambda rows: "Stability, day 2\nOperator,AB\n2024,11\n\n" + text(rows),
    "padded title": lambda rows: "Report,,,,\n,,,,\n" + text(rows),
    "commented headings": lambda rows: "# made today\n# " + text(rows),
    "rule": lambda rows: text(rows[:1]) + "-----\n" + text(rows[1:]),
    "blank rows": lambda rows: text(rows[:4]) + "\n,,\n  \n" + text(rows[4:]) + "\n\n",
    "trailer": lambda rows: text(rows) + "\nEnd of data\nTotal,12\n\x1a",
    "list of peaks below": lambda rows: text(rows) + "\nPeak,Time,Area\n1,0.5,300\n2,1.5,400\n",
    "repeated headings": lambda rows: text(rows[:3] + rows[:1] + rows[3:]),
    "descending": lambda rows: text(rows[:1] + rows[:0:-1]),
    "in rows": lambda rows: text(zip(*rows, strict=True)),
    "capitals": lambda rows: text(rows).upper(),
    "square brackets": lambda rows: text(rows).replace("(", "[").replace(")", "]"),
    "slash before unit": lambda rows: text(rows).replace(" (", "/").replace(")", ""),
    "minus sign": lambda rows: text(rows).replace("-", "−"),
    "wide characters": lambda rows: text(rows, cell=wide),
    "exponents": lambda rows: text(rows[:1]) + text(rows[1:], cell="{:.8E}".format),
    "accounting": lambda rows: text(rows[:1]) + text(rows[1:], cell=lambda v: f"({-v})" if v < 0 else str(v)),
}


def assert_same(data, kind):
    known = np.array(TABLES[kind][1])
    assert data.kind == kind
    assert np.array_equal(data.x, known[:, 0])
    assert np.array_equal(data.y.reshape(len(known), -1), known[:, 1:])
    assert kind != "run" or data.wavelengths.tolist() == [210, 212, 214, 216]


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_one(load, kind, form):
    headings, rows = TABLES[kind]
    ((label, data),) = load(FORMS[form]([headings, *rows])).datasets
    assert_same(data, kind)
    assert (label, data.x_unit, data.y_unit) == ("", *UNITS[kind])


@pytest.mark.parametrize("kind", TABLES)
def test_a_clean_table_raises_no_doubts(load, kind):
    headings, rows = TABLES[kind]
    loaded = load(text([headings, *rows]))
    assert loaded.warnings == []
    assert kind in loaded.understood


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("delimiter", [",", " "])
def test_without_words_the_guess_is_told(load, kind, turned, delimiter):
    headings, rows = TABLES[kind]
    rows = [["", *headings[1:]], *rows] if kind == "run" else rows
    loaded = load(text(zip(*rows, strict=True) if turned else rows, delimiter))
    assert_same(loaded.datasets[0][1], kind)
    assert any("`xunit U`" in warning for warning in loaded.warnings)


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("row", [0, 1, 5, 11])
@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize("fault", ["", "n/a", "NaN", "#DIV/0!", "ca. 5"])
def test_a_faulty_cell_costs_only_itself_and_is_reported(load, kind, row, column, fault):
    headings, rows = TABLES[kind]
    faulty = [list(cells) for cells in rows]
    faulty[row][column] = fault
    loaded = load(text([headings, *faulty]))
    data = loaded.datasets[0][1]
    known = np.array(rows)
    known[row, column] = np.nan
    known = known[~np.isnan(known[:, 0])]
    assert (data.kind, data.x_unit, data.y_unit) == (kind, *UNITS[kind])
    assert np.array_equal(np.column_stack([data.x, data.y]), known, equal_nan=True)
    assert any(f"line {row + 2}:" in warning for warning in loaded.warnings)


EDITS = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 30), st.text('019,.;\t \n\r"->e#(x\x1b', max_size=6)))


@pytest.mark.parametrize("kind", TABLES)
@given(form=st.sampled_from(list(FORMS)), edits=EDITS, asked=st.sampled_from([None, *TABLES]))
def test_damage_gives_a_result_or_a_foreseen_error(load, kind, form, edits, asked):
    headings, rows = TABLES[kind]
    data = FORMS[form]([headings, *rows])
    data = data.encode() if isinstance(data, str) else data
    for at, length, junk in edits:
        data = data[:at] + junk.encode() + data[at + length :]
    try:
        loaded = load(data, kind=asked)
    except LabError as error:
        assert error.__cause__ is None
        assert str(error).startswith("t.csv: ") and str(error).isprintable()
    else:
        assert all(dataset.y.size for _, dataset in loaded.datasets)


@given(st.binary(max_size=200) | st.text('012,.; \t\n"xy>', max_size=60))
def test_noise_gives_a_result_or_a_foreseen_error(load, noise):
    try:
        load(noise)
    except LabError as error:
        assert error.__cause__ is None
