"""A standard: the spectrum, trace or chromatographic peak of a known amount of one substance."""

import re
from dataclasses import dataclass

from instrument.data import units
from instrument.data.datasets import Curve, Spectrum
from instrument.errors import LabError

SAME_NM = 1.0  # traces so close in wavelength count as one signal

_PREFIXES = {"k": 1e3, "": 1.0, "d": 1e-1, "100m": 1e-1, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIX = f"({'|'.join(_PREFIXES)})"
_AMOUNT = re.compile(rf"{_PREFIX}(g|mol)(?:/{_PREFIX}(l))?")
_IN_FULL = {"ppm": "mg/l", "ppb": "ug/l", "%": "g/100ml"} | {f"{one}m": f"{one}mol/l" for one in ("", *"munp")}


@dataclass(frozen=True)
class StandardPeak:
    """Where a standard eluted, in minutes, and how large its peak was.

    `width` is at half height. `area` is in `area_unit`, at `wavelength` nm if that is known, and `area_sd` may be NaN.
    Standards with the same `injection` come from one chromatogram.
    """

    time: float
    start: float
    end: float
    width: float
    area: float
    area_sd: float
    area_unit: str
    wavelength: float | None = None
    injection: str = ""


@dataclass(frozen=True, eq=False)
class Standard:
    """With a `peak`, `curve` is the peak's area at each wavelength (a Spectrum), or its stretch of a Trace."""

    name: str
    amount: float
    unit: str
    curve: Curve
    peak: StandardPeak | None = None

    @property
    def kind(self) -> str:
        return self.curve.kind if self.peak is None else f"peak of a {'trace' if self.spectrum is None else 'run'}"

    @property
    def spectrum(self) -> Spectrum | None:
        return self.curve if isinstance(self.curve, Spectrum) else None


def _measure(unit: str) -> tuple[str, float]:
    """What an amount's unit measures, and its size. One that is not known is a measure of its own."""
    folded = units.folded(unit)
    found = _AMOUNT.fullmatch(_IN_FULL.get(folded, folded))
    if not found:
        return f"?{folded}", 1.0
    return f"{found[2]}/{found[4] or ''}", _PREFIXES[found[1]] / _PREFIXES[found[3] or ""]


def amount_factor(source: str, target: str) -> float:
    """What an amount in `source` is multiplied by to be in `target`. A ppm is a mg/l."""
    (theirs, their_size), (ours, our_size) = _measure(source), _measure(target)
    if theirs != ours:
        raise LabError(f"{source} cannot be converted to {target}.", about=source)
    return float(f"{their_size / our_size:.12g}")
