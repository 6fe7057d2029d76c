import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instrument.errors import LabError

SHIMADZU = """[Header]
Application Name|LabSolutions

[Sample Information]
Sample Name|tea

[Peak Table(Detector B)]
# of Peaks|1
Peak#|R.Time|I.Time|F.Time|Area|Height|Name
1|0.500|0.000|1.000|1500|50|caffeine

[LC Status Trace(Pump A Pressure)]
# of Points|2
Start Time(min)|0.000
Intensity Units|bar
Intensity Multiplier|1
R.Time (min)|Intensity
0.000|80.5
1.000|81.5

[LC Chromatogram(Detector A-Ch1)]
# of Points|3
Start Time(min)|0.000
End Time(min)|1.000
Intensity Units|mV
Intensity Multiplier|0.001
Wavelength(nm)|254
R.Time (min)|Intensity
0.000|-30
0.500|2000
1.000|10

[LC Chromatogram(Detector B-Ch1)]
# of Points|2
Start Time(min)|0.000
Intensity Units|mV
Intensity Multiplier|0.01
Wavelength(nm)|nm
R.Time (min)|Intensity
0.000|100
1.000|300

[PDA 3D]
Start Time(min)|0.000
End Time(min)|1.000
# of Time Axis Points|3
R.Time (min)
     |19050|19175
0.000|0|1000
0.500|2500|-500
1.000|10|20
"""
CHROMELEON = """Dateipfad|x
Kanal|UV_VIS_1

Injektionsinformationen:
Injektion|tea
Datenpunkte|3
Signalinfo|WVL:254 nm

Rohdaten:
Zeit (min)|Schritt (s)|Wert (mAU)
0.000|n.a.|0.125
0.500|30.000|1_234.500
1.000|30.000|-2.000
"""
CHROMELEON_FIELD = """File Path|x
Injection|tea
Spectra|3
Signal Min. (mAU)|-2.000

Raw Data:
Time (min)|Integr.Time (s)|190.5|192.0
0.000|0.200|0.125|1.000
0.500|0.200|1_234.500|2.000
1.000|0.200|-2.000|3.000
"""
EMPOWER_ROWS = "0|0\n0.5|1.125\n1|2\n"
EMPOWER_FIELD = "Wavelength|  210.5|211.7\nTime\n0|  0|1\n0.5|  1.125|2\n1|  2|3\n"
ACROSS = '"SampleName"|"Channel"|"Det. Units"\n"tea"|"PDA Ch1 254nm@4 nm"|"AU"\n'
DOWN = '"SampleName"|"tea"\n"Channel"|"PDA Ch1 254nm@4 nm"\n"Det. Units"|"AU"\n'
EXPORTS = [SHIMADZU, CHROMELEON, CHROMELEON_FIELD, ACROSS + EMPOWER_ROWS, DOWN + EMPOWER_FIELD]
MARKS = [("\t", "."), ("\t", ","), (";", ",")]


def saved(text, delimiter="\t", decimal="."):
    """The text with that delimiter for |, that decimal mark in its numbers, and the other mark for _."""
    parts = text.split(".")
    joined = "".join(part + (decimal if part[-1:].isdigit() else ".") for part in parts[:-1]) + parts[-1]
    return joined.replace("|", delimiter).replace("1_2", "1,2" if decimal == "." else "1.2")


@pytest.mark.parametrize("marks", [*MARKS, (",", "."), (",", ",")])
def test_shimadzu_gives_its_field_its_channels_and_then_its_status(load, marks):
    loaded = load(saved(SHIMADZU, *marks))
    assert [label for label, _ in loaded.datasets] == ["PDA", "Detector A-Ch1", "Detector B-Ch1", "Pump A Pressure"]
    run, uv, other, pressure = (dataset for _, dataset in loaded.datasets)
    assert (run.wavelengths.tolist(), run.y[1].tolist(), run.y_unit) == ([190.5, 191.75], [2.5, -0.5], "mAU")
    assert (uv.x.tolist(), uv.y.tolist(), uv.y_unit) == ([0, 0.5, 1], [-0.03, 2, 0.01], "mV")
    assert dict(uv.details) == {"sample": "tea", "signal": "Detector A-Ch1", "wavelength": 254}
    assert (other.y.tolist(), pressure.y.tolist(), loaded.warnings) == ([1, 3], [80.5, 81.5], [])
    assert other.details["vendor peak 1"].startswith("0.5 min, area 15 mV·s")


def test_a_shimadzu_batch_names_each_sample(load):
    loaded = load(saved(SHIMADZU + "\n" + SHIMADZU.replace("tea", "cola")))
    assert [label for label, _ in loaded.datasets[:2]] == ["tea PDA", "cola PDA"]


def test_shimadzu_peaks_are_those_of_the_vendor(reference, first):
    known = json.loads((reference / "expected.json").read_text())["vendor_peaks"]["hplc/shimadzu.txt"]
    details = first((reference / "hplc/shimadzu.txt").read_bytes()).details
    words = [details[f"vendor peak {place}"].split() for place in range(1, len(known) + 1)]
    assert [[float(peak[0]), float(peak[3])] for peak in words] == known


@pytest.mark.parametrize("marks", MARKS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_chromeleon_in_another_language(load, marks, encoding):
    loaded = load(saved(CHROMELEON, *marks).encode(encoding))
    ((_, trace),) = loaded.datasets
    assert (trace.x.tolist(), trace.y.tolist(), trace.y_unit) == ([0, 0.5, 1], [0.125, 1234.5, -2], "mAU")
    assert (trace.details["sample"], trace.details["wavelength"], loaded.warnings) == ("tea", 254, [])


@pytest.mark.parametrize("marks", MARKS)
def test_a_chromeleon_field(first, marks):
    run = first(saved(CHROMELEON_FIELD, *marks))
    assert (run.wavelengths.tolist(), run.y[1].tolist(), run.y_unit) == ([190.5, 192], [1234.5, 2], "mAU")


@pytest.mark.parametrize("marks", [*MARKS, (",", ".")])
@pytest.mark.parametrize("fields", [ACROSS, DOWN, ""])
def test_empower_with_its_fields_either_way_or_none(first, marks, fields):
    run = first(saved(fields + EMPOWER_FIELD, *marks).replace("\n", "\r"))
    assert (run.x.tolist(), run.wavelengths.tolist(), run.y[1].tolist()) == ([0, 0.5, 1], [210.5, 211.7], [1.125, 2])
    if fields:
        trace = first(saved(fields + EMPOWER_ROWS, *marks))
        assert (trace.y.tolist(), trace.x_unit, trace.y_unit) == ([0, 1.125, 2], "min", "AU")
        assert (trace.details["sample"], trace.details["wavelength"]) == ("tea", 254)


@pytest.mark.parametrize("fields", ['"SampleName"|"Vial"\n"7"|"3"\n', '"SampleName"|"7"\n"Vial"|"3"\n'])
def test_two_empower_fields_with_numbers_for_values(first, fields):
    trace = first(saved(fields + EMPOWER_ROWS))
    assert (trace.x.size, trace.details["sample"], trace.details["vial"]) == (3, "7", "3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHIMADZU.removesuffix("1.000|10|20\n"), "end at line 50, after 2 of 3 points"),
        (SHIMADZU[: SHIMADZU.index("[LC Status")], "without a chromatogram"),
        (SHIMADZU.replace("|0.001", "|x"), 'line 21 has "x" for its intensity multiplier'),
        (CHROMELEON.removesuffix("1.000|30.000|-2.000\n"), "end at line 12, after 2 of 3 points"),
        (ACROSS, "no rows by line 3"),
        (EMPOWER_FIELD.replace("|211.7", "|211.7|213"), "line 3 has 3 cells where 4 are expected"),
    ],
)
def test_a_cut_or_damaged_export_is_refused_with_the_place(load, text, message):
    with pytest.raises(LabError, match=message):
        load(saved(text))


def test_a_bad_cell_is_reported_at_its_line_in_the_file(load):
    loaded = load(saved(SHIMADZU.replace("0.500|2000", "0.500|")))
    assert np.isnan(loaded.datasets[1][1].y[1])
    assert "line 30" in loaded.warnings[0]


def test_options_override_the_units(load):
    loaded = load(saved(ACROSS + EMPOWER_ROWS), xunit="h", yunit="mv", kind="run")
    assert (loaded.datasets[0][1].x[-1], loaded.datasets[0][1].y_unit) == (60, "mV")
    assert "`kind` had no effect" in loaded.warnings[0]


def test_a_masshunter_export_drops_its_count_of_points(first):
    trace = first('#"DAD1 - A:Sig=254,4 tea.d"\n#Point,X(Minutes),Y(Response Units)\n0,0.1,5\n1,0.2,7\n2,0.3,6\n')
    assert (trace.x.tolist(), trace.y.tolist(), trace.x_unit) == ([0.1, 0.2, 0.3], [5, 7, 6], "min")


@given(
    text=st.sampled_from(EXPORTS),
    share=st.floats(0, 1),
    lost=st.sampled_from([0, 1, 5, 40, 10_000]),
    junk=st.text('\n\t,."[]()x1', max_size=3),
)
def test_damage_gives_a_result_or_a_foreseen_error(load, text, share, lost, junk):
    text = saved(text)
    at = int(share * len(text))
    try:
        load(text[:at] + junk + text[at + lost :])
    except LabError as error:
        assert error.__cause__ is None
