"""The ways of saving a table, drawn at random and applied together. What was written is what must be read."""

import os
import random

import numpy as np
import pytest

from instrument.errors import LabError

DRAWS = int(os.environ.get("TABLE_DRAWS", 100))
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]
TITLES = [["Lösung 3 bei 25 °C"], ["Operator", "AB"], ["Date", "2024-03-05"], ["Slit", "2"], [], ["Run 12 of 30"]]
TRAILERS = [["End of data"], ["Points", "12"], ["Printed 2024-03-05 10:15"]]


def saved(kind, draw):
    """The file, the numbers in it, their unit, and whether it has words for headings."""
    count = draw.choice([12, 13, 40])
    x = 250 + 2.5 * np.arange(count) if kind == "spectrum" else 0.25 * np.arange(count)
    y = np.array([[round(draw.uniform(-20, 1500), 2) for _ in range(5 if kind == "run" else 1)] for _ in x])
    delimiter = draw.choice([",", ";", "\t", " ", "   "])
    mark = draw.choice(".,")
    worded, turned = draw.random() < 0.8, draw.random() < 0.25
    axis, scale = ("wavelength (nm)", 1) if kind == "spectrum" else ("time (min)", 1)
    if kind != "spectrum" and worded and draw.random() < 0.5:
        axis, scale = "time (s)", 60
    unit = draw.choice(["AU", "mAU", "%T"]) if worded and kind != "run" else ""
    case = draw.choice([str, str.upper, str.lower, str.title])
    if delimiter.strip(" ") and draw.random() < 0.4:
        for _ in range(2):
            y[draw.randrange(count), draw.randrange(y.shape[1])] = np.nan
    rows = [["" if np.isnan(v) else repr(v).replace(".", mark) for v in row] for row in np.c_[x * scale, y].tolist()]
    if draw.random() < 0.4:
        rows.reverse()
    if kind == "run":
        rows.insert(0, [case(axis) if worded else "", "210", "212", "214", "216", "218"])
    elif worded:
        rows.insert(0, [case(axis), case(f"signal ({unit})")])
    if turned:
        rows = [list(row) for row in zip(*rows, strict=True)]
    for _ in range(draw.choice([0, 0, 1, 3])):
        rows.insert(draw.randrange(len(rows) + 1), [])
    # Over two bare columns, two words cannot be told from headings.
    titles = [title for title in TITLES if worded or title != ["Operator", "AB"]]
    rows = draw.sample(titles, draw.choice([0, 0, 1, 3])) + [[]] * draw.randrange(2) + rows
    if draw.random() < 0.4:
        rows += [[]] * draw.randrange(2) + draw.sample(TRAILERS, draw.choice([1, 2]))
    end = draw.choice(["\n", "\r\n", "\r"])
    text = "".join(
        delimiter.join(f'"{cell}"' if delimiter == "," in cell else cell for cell in row) + end for row in rows
    )
    return text.encode(draw.choice(ENCODINGS)), x, y, unit, worded


def check(load, kind, seed):
    content, x, y, unit, worded = saved(kind, random.Random(seed))
    loaded = load(content)
    ((_, data),) = loaded.datasets
    assert (data.kind, data.x_unit, data.y_unit) == (kind, "nm" if kind == "spectrum" else "min", unit)
    assert np.array_equal(data.x, x)
    assert np.array_equal(data.y.reshape(y.shape), y, equal_nan=True)
    assert kind != "run" or data.wavelengths.tolist() == [210, 212, 214, 216, 218]
    assert worded or any("`xunit U`" in warning for warning in loaded.warnings)
    assert np.isnan(y).any() == any("a value is missing" in warning for warning in loaded.warnings)


@pytest.mark.parametrize("kind", ["spectrum", "trace", "run"])
def test_forms_in_combination_read_as_the_clean_table(load, kind):
    for seed in range(DRAWS):
        try:
            check(load, kind, seed)
        except (AssertionError, LabError, ValueError) as error:
            pytest.fail(f"seed {seed}: {error}")


JUNK = [
    "",
    "0",
    "1e999",
    "nan",
    ",",
    ".",
    ";",
    "\t",
    " ",
    "\n",
    '"',
    ">",
    "%",
    ":",
    "0:01",
    " s",
    "(",
    "x",
    "sd",
    "٣",
    "²",
]
NOTATIONS = [
    "time;T\n0:00:30;45,5%\n0:01:00;46%\n0:01:30;47%\n1:00:00;4%\n",
    "time (s),a,sd\n30 s,1 AU,1\n1 min,2 AU,1\n90 s,3 mAU,2\n",
    "time,a\n2024-03-05 10:00:00,1\n2024-03-05 10:01:00,2\n2024-03-05 10:02:00,3\n",
    "title\ny\n1.5\n2.5\n3.5\n4.5\n",
    "sample,200,201,202\nblank,1,2,3\ndye,4,5,6\n",
]
OPTIONS = [{}] * 6 + [{"kind": "run"}, {"kind": "spectrum"}, {"xcolumn": "2"}, {"ycolumn": "2"}, {"decimal": "comma"}]


def test_damage_never_needs_the_last_resort(load):
    """An error with a cause is one that no reader foresaw."""
    for seed in range(4 * DRAWS):
        draw = random.Random(seed)
        data = (
            saved(draw.choice(["spectrum", "trace", "run"]), draw)[0] if seed % 2 else draw.choice(NOTATIONS).encode()
        )
        for _ in range(draw.randrange(1, 5)):
            at = draw.randrange(len(data) + 1)
            data = data[:at] + draw.choice(JUNK).encode() + data[at + draw.choice([0, 0, 1, 2, 8, 60, 9999]) :]
        try:
            assert all(dataset.y.size for _, dataset in load(data, **draw.choice(OPTIONS)).datasets), seed
        except LabError as error:
            assert error.__cause__ is None, seed
