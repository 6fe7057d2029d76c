"""What is drawn over a dataset, read from its notes. The screen and paper both draw from here."""

from collections.abc import Mapping
from typing import Any

from instrument.data import Curve, Spectrum, units

Notes = Mapping[str, Any]


def marks_of(notes: Notes) -> list[tuple[float, str]]:
    """Labels, each at an x."""
    peaks = [(peak["time"], f"{peak['time']:.2f}") for peak in notes.get("peaks") or []]
    return peaks + [(x, label) for x, label in notes.get("marks") or []]


def baselines_of(notes: Notes) -> list[tuple[float, float, float, float]]:
    """Straight segments, as x0, y0, x1, y1."""
    return [
        (peak["start"], peak["baseline_start"], peak["end"], peak["baseline_end"])
        for peak in notes.get("peaks") or []
        if None not in (peak["baseline_start"], peak["baseline_end"])
    ]


def called(curve: Curve) -> str:
    """What kind of plot a curve makes."""
    if "title" in curve.details:
        return str(curve.details["title"])
    if isinstance(curve, Spectrum):
        return "Spectrum"
    if units.dimension(curve.x_unit) == "angle":
        return "Sweep"
    if curve.y_unit.startswith("deg"):
        return "Rotation"
    return "Chromatogram" if curve.x_unit == "min" else "Trace" if units.dimension(curve.x_unit) == "time" else "Curve"
